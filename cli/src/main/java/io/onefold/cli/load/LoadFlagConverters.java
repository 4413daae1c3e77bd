package io.onefold.cli.load;

import io.onefold.cli.input.BoundedIntConverter;
import io.onefold.cli.input.EnumConverter;
import io.onefold.cli.input.SizeConverter;
import io.onefold.loadgen.dataset.CsvDataSetWriter;
import io.onefold.loadgen.dataset.SyntheticObject;
import io.onefold.loadgen.load.BenchmarkPhase;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Parsers for the values of the load generator's flags. */
final class LoadFlagConverters {
  private static final String DECIMAL =
      "(?:\\d{1,12}\\.?\\d{0,15}|\\.\\d{1,15})(?:[eE]-?\\d{1,2})?";

  private LoadFlagConverters() {}

  static final class ThreadCount extends BoundedIntConverter {
    ThreadCount() {
      super(1, 4096);
    }
  }

  static final class RetryCount extends BoundedIntConverter {
    RetryCount() {
      super(0, 1000);
    }
  }

  static final class ObjectCount extends BoundedIntConverter {
    ObjectCount() {
      super(1, 20_000_000);
    }
  }

  static final class PhaseConverter extends EnumConverter<BenchmarkPhase> {
    PhaseConverter() {
      super(BenchmarkPhase.class);
    }
  }

  /** The size of objects that are made of whole blocks. */
  static final class WholeBlocks implements ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      long size = new SizeConverter().convert(text);
      if (size == 0
          || size % SyntheticObject.BLOCK_BYTES != 0
          || size > CsvDataSetWriter.MAX_OBJECT_BYTES) {
        throw new TypeConversionException(
            "'" + text + "' is not a multiple of 4KiB up to 16GiB, such as 1MiB");
      }
      return size;
    }
  }

  static final class Factor implements ITypeConverter<Double> {
    @Override
    public Double convert(String text) {
      if (!text.strip().matches(DECIMAL) || Double.parseDouble(text) == 0) {
        throw new TypeConversionException("'" + text + "' is not a number above 0, such as 0.01");
      }
      return Double.valueOf(text);
    }
  }

  /** A fraction, or a percentage with its sign. */
  static final class Share implements ITypeConverter<Double> {
    @Override
    public Double convert(String text) {
      Matcher number = Pattern.compile("(" + DECIMAL + ") ?(%?)").matcher(text.strip());
      double share =
          number.matches()
              ? Double.parseDouble(number.group(1)) / (number.group(2).isEmpty() ? 1 : 100)
              : 1;
      if (share >= 1) {
        throw new TypeConversionException(
            "'" + text + "' is not a share below 1, such as 0.217 or 21.7%");
      }
      return share;
    }
  }
}
