package io.onefold.cli.admin;

import io.onefold.cli.input.SizeConverter;
import io.onefold.cli.output.Terminal;
import io.onefold.cli.output.TextTable;
import io.onefold.cli.output.UnitFormatter;
import io.onefold.core.admin.BucketSpace;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.TypeConversionException;

/** {@code onefold quota}: shows or sets how much a bucket may hold. */
@Command(name = "quota", description = "Show or set how many bytes a bucket may hold.")
public final class QuotaCommand implements Runnable {
  /** Refuses 0, which a user may mean as "nothing" and the API takes for "no limit". */
  static final class QuotaConverter implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      if (text.equalsIgnoreCase("off")) {
        return 0L;
      }
      long bytes = new SizeConverter().convert(text);
      if (bytes == 0) {
        throw new TypeConversionException("a quota is at least 1 byte; 'off' removes it");
      }
      return bytes;
    }
  }

  @Parameters(index = "0", paramLabel = "BUCKET", description = "The bucket's name.")
  String bucket = "";

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "SIZE",
      converter = QuotaConverter.class,
      description = "Such as 500GiB, or 'off'. Counted before deduplication and compression.")
  @Nullable Long bytes;

  @Mixin final AdminClientFlags admin;

  public QuotaCommand(Terminal terminal) {
    admin = new AdminClientFlags(terminal);
  }

  @Override
  public void run() {
    AdminResponse response =
        new AdminRequestBuilder()
            .with("quotaBytes", bytes)
            .getOrPut(admin.client(), "/buckets/" + AdminClient.segment(bucket) + "/quota");
    admin.report(response, table(List.of(response.as(BucketSpace.class)))::print);
  }

  /** A row for each bucket, with its use and its quota. */
  static TextTable table(List<BucketSpace> buckets) {
    TextTable table =
        new TextTable("lrrrrr").row("BUCKET", "OBJECTS", "SIZE", "UPLOADS", "QUOTA", "USED");
    for (BucketSpace bucket : buckets) {
      boolean limited = bucket.quotaBytes() > 0;
      table.row(
          bucket.name(),
          UnitFormatter.count(bucket.objects()),
          UnitFormatter.bytes(bucket.logicalBytes()),
          UnitFormatter.bytes(bucket.uploadBytes()),
          limited ? UnitFormatter.bytes(bucket.quotaBytes()) : "none",
          limited
              ? UnitFormatter.percent(
                  bucket.logicalBytes() + bucket.uploadBytes(), bucket.quotaBytes())
              : "");
    }
    return table;
  }
}
