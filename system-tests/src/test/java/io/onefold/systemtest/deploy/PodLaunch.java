package io.onefold.systemtest.deploy;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.ConfigMap;
import io.fabric8.kubernetes.api.model.Container;
import io.fabric8.kubernetes.api.model.EnvVar;
import io.fabric8.kubernetes.api.model.KeyToPath;
import io.fabric8.kubernetes.api.model.Secret;
import io.fabric8.kubernetes.api.model.SecretVolumeSource;
import io.fabric8.kubernetes.api.model.Volume;
import io.fabric8.kubernetes.api.model.VolumeMount;
import io.onefold.cli.serve.ServeFlags;
import io.onefold.server.ServerSettings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;

/**
 * The arguments and variables that the kubelet would give one pod, with its mounts below a folder.
 */
record PodLaunch(
    String name, Container container, List<String> arguments, Map<String, String> variables) {
  static final String IP = "127.0.0.1";

  /** {@code secrets} holds the Secrets that the pod mounts. */
  static PodLaunch of(
      KubernetesManifests manifests,
      KubernetesManifests.Workload workload,
      int ordinal,
      KubernetesManifests secrets,
      Path pods)
      throws IOException {
    String name = workload.name() + "-" + ordinal;
    Path root = pods.resolve(name);
    Container container = workload.pod().getSpec().getContainers().get(0);
    for (VolumeMount mount : container.getVolumeMounts()) {
      mount(workload, mount, secrets, Path.of(root + mount.getMountPath()));
    }
    Map<String, String> fields =
        Map.of(
            "metadata.name",
            name,
            "status.podIP",
            IP,
            "metadata.labels['topology.kubernetes.io/zone']",
            "zone-" + ordinal % 3);
    Map<String, String> variables = new HashMap<>();
    container
        .getEnvFrom()
        .forEach(
            from ->
                variables.putAll(
                    manifests.named(ConfigMap.class, from.getConfigMapRef().getName()).getData()));
    for (EnvVar variable : container.getEnv()) {
      variables.put(
          variable.getName(),
          variable.getValue() != null
              ? variable.getValue()
              : requireNonNull(fields.get(variable.getValueFrom().getFieldRef().getFieldPath())));
    }
    variables.replaceAll(
        (key, value) -> value.startsWith("/") ? below(root, value, container) : value);
    List<String> arguments =
        container.getArgs().stream()
            .map(
                argument ->
                    Pattern.compile("\\$\\((\\w+)\\)")
                        .matcher(argument)
                        .replaceAll(found -> requireNonNull(variables.get(found.group(1)))))
            .toList();
    return new PodLaunch(name, container, arguments, variables);
  }

  ServerSettings settings() {
    assertThat(arguments).first().isEqualTo("serve");
    return ServeFlags.parse(arguments.subList(1, arguments.size()), variables);
  }

  int port(String portName) {
    return container.getPorts().stream()
        .filter(port -> port.getName().equals(portName))
        .findAny()
        .orElseThrow()
        .getContainerPort();
  }

  private static void mount(
      KubernetesManifests.Workload workload,
      VolumeMount mount,
      KubernetesManifests secrets,
      Path at)
      throws IOException {
    Optional<Volume> volume =
        workload.pod().getSpec().getVolumes().stream()
            .filter(each -> each.getName().equals(mount.getName()))
            .findAny();
    assertThat(volume.isPresent() || workload.claims().contains(mount.getName()))
        .as("%s has a volume", mount.getName())
        .isTrue();
    Files.createDirectories(at);
    if (volume.map(Volume::getSecret).isPresent()) {
      SecretVolumeSource source = volume.get().getSecret();
      Map<String, String> data = secrets.named(Secret.class, source.getSecretName()).getData();
      Map<String, String> files =
          source.getItems().isEmpty()
              ? data.keySet().stream().collect(toMap(key -> key, key -> key))
              : source.getItems().stream().collect(toMap(KeyToPath::getPath, KeyToPath::getKey));
      for (Map.Entry<String, String> file : files.entrySet()) {
        Files.write(
            at.resolve(file.getKey()), Base64.getDecoder().decode(data.get(file.getValue())));
      }
    }
  }

  /** The root file system is read-only and holds no secret, so every path must be in a mount. */
  private static String below(Path root, String path, Container container) {
    assertThat(container.getVolumeMounts())
        .as("a mount for %s", path)
        .anyMatch(mount -> Path.of(path).startsWith(mount.getMountPath()));
    return root + path;
  }
}
