package io.onefold.core.codec;

import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.List;

/** A record as its components, in order. */
final class RecordCodec implements Codec<Object> {
  private final Constructor<?> constructor;
  private final List<Method> accessors = new ArrayList<>();
  private final List<Codec<Object>> components = new ArrayList<>();

  @SuppressWarnings("unchecked") // Only a long is marked as fixed.
  RecordCodec(Class<?> type) {
    List<Class<?>> parameters = new ArrayList<>();
    for (RecordComponent component : type.getRecordComponents()) {
      Method accessor = component.getAccessor();
      accessor.setAccessible(true);
      accessors.add(accessor);
      Codec<?> codec =
          component.isAnnotationPresent(Fixed.class)
              ? Codecs.FIXED_LONG
              : Codecs.ofType(component.getGenericType());
      components.add((Codec<Object>) codec);
      parameters.add(component.getType());
    }
    try {
      constructor = type.getDeclaredConstructor(parameters.toArray(Class<?>[]::new));
    } catch (NoSuchMethodException e) {
      throw new IllegalArgumentException(type + " has no canonical constructor", e);
    }
    constructor.setAccessible(true);
  }

  @Override
  public void write(Object value, ByteWriter out) {
    try {
      for (int i = 0; i < components.size(); i++) {
        components.get(i).write(accessors.get(i).invoke(value), out);
      }
    } catch (ReflectiveOperationException e) {
      throw new IllegalArgumentException("cannot encode a " + constructor.getName(), e);
    }
  }

  @Override
  public Object read(ByteReader in) {
    Object[] values = new Object[components.size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = components.get(i).read(in);
    }
    try {
      return constructor.newInstance(values);
    } catch (ReflectiveOperationException e) {
      throw new MalformedException("not a valid " + constructor.getName(), e);
    }
  }
}
