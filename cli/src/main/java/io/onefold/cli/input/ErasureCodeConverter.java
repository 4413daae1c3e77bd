package io.onefold.cli.input;

import io.onefold.core.rpc.Refusal;
import io.onefold.core.topology.ErasureCode;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Parses an erasure code, such as {@code 4+2}. */
public final class ErasureCodeConverter implements ITypeConverter<ErasureCode> {
  @Override
  public ErasureCode convert(String text) {
    try {
      return ErasureCode.parse(text);
    } catch (Refusal refusal) {
      throw new TypeConversionException(refusal.getMessage());
    }
  }
}
