# 128 storage pods in three zones or more, with the code 4+2:
#   helm install onefold . -f values-128.yaml --set 'zones={a,b,c}'
code: 4+2
# Only while no zones are listed.
zoneFromMachine: true

storage:
  pods: 128
  volume: { size: 500Gi }
  resources:
    requests: { cpu: 500m, memory: 2Gi }
    limits: { memory: 2Gi }

oracle:
  pods: 3
  volume: { size: 200Gi }
  resources:
    requests: { cpu: "2", memory: 4Gi }
    limits: { memory: 4Gi }

gateway:
  pods: 3
  resources:
    requests: { cpu: "2", memory: 4Gi }
    limits: { memory: 4Gi }

coordinator:
  pods: 2
  resources:
    requests: { cpu: "1", memory: 2Gi }
    limits: { memory: 2Gi }
