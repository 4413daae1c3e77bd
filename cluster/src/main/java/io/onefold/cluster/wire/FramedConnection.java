package io.onefold.cluster.wire;

import io.onefold.cluster.tls.ClusterTls;
import io.onefold.core.codec.Formats;
import io.onefold.core.rpc.Refusal;
import io.onefold.core.rpc.RefusalReason;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.ProtocolException;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.zip.CRC32C;

/**
 * Reads and writes checksummed frames on a socket. Not thread-safe. After an {@link IOException}
 * the caller must close the socket.
 */
final class FramedConnection {
  /** What precedes a frame's body. The checksum covers the kind and the body. */
  record Header(int length, int kind, int checksum) {}

  static final int MAX_FRAME_BYTES = 16 << 20;

  /** The kind of a reply that is an answer. A refusal's kind is its reason's position plus one. */
  static final int ANSWER = 0;

  private static final int MAGIC = 0x4F4E4546; // "ONEF"

  /** The version of the framing. What frames may hold follows the cluster's format instead. */
  private static final int VERSION = 1;

  private final DataInputStream in;
  private final DataOutputStream out;
  private int peerFormat = Formats.FIRST;

  /**
   * Runs the TLS handshake, if any, and exchanges the magic number and version. Large bodies bypass
   * the stream buffers, so they are not copied.
   */
  FramedConnection(Socket plain, Optional<ClusterTls> tls, boolean asClient) throws IOException {
    plain.setTcpNoDelay(true);
    Socket socket = tls.isPresent() ? tls.get().secure(plain, asClient) : plain;
    in = new DataInputStream(new BufferedInputStream(socket.getInputStream()));
    out = new DataOutputStream(new BufferedOutputStream(socket.getOutputStream()));
    out.writeInt(MAGIC);
    out.writeInt(VERSION);
    out.flush();
    if (in.readInt() != MAGIC) {
      throw new ProtocolException("the peer is not Onefold, or only one side uses TLS");
    }
    int version = in.readInt();
    if (version != VERSION) {
      throw new ProtocolException(
          "the peer speaks version " + version + " of the protocol, and this release " + VERSION);
    }
  }

  /** The newest format that the peer's release knows. A format 1 release sends no hello. */
  int peerFormat() {
    return peerFormat;
  }

  /**
   * As the client, exchanges formats. A format 1 release refuses the call, and keeps the connection
   * open.
   */
  void sendHello() throws IOException {
    write(WireServiceId.HELLO.ordinal(), hello());
    Header header = readHeader();
    byte[] reply = readBody(header);
    if (header.kind() == ANSWER) {
      peerFormat = formatIn(reply);
    }
  }

  /** As the server, answers the hello that this header begins. */
  void answerHello(Header header) throws IOException {
    peerFormat = formatIn(readBody(header));
    write(ANSWER, hello());
  }

  private static byte[] hello() {
    return ByteBuffer.allocate(Integer.BYTES).putInt(Formats.NEWEST).array();
  }

  /** Ignores any further bytes, which a later release may add. */
  private static int formatIn(byte[] hello) throws ProtocolException {
    if (hello.length < Integer.BYTES) {
      throw new ProtocolException("the peer's hello names no format");
    }
    return ByteBuffer.wrap(hello).getInt();
  }

  /** Refuses a body that is too long for a frame. */
  static byte[] requireFit(byte[] body) {
    if (body.length > MAX_FRAME_BYTES) {
      throw new Refusal(
          RefusalReason.INVALID,
          "a message of " + body.length + " bytes is over the limit of " + MAX_FRAME_BYTES);
    }
    return body;
  }

  void write(int kind, byte[] body) throws IOException {
    out.writeInt(body.length);
    out.writeByte(kind);
    out.writeInt(checksum(kind, body));
    out.write(body);
    out.flush();
  }

  Header readHeader() throws IOException {
    int length = in.readInt();
    if (length < 0 || length > MAX_FRAME_BYTES) {
      throw new ProtocolException("a frame claims a length of " + length + " bytes");
    }
    return new Header(length, in.readUnsignedByte(), in.readInt());
  }

  byte[] readBody(Header header) throws IOException {
    byte[] body = new byte[header.length()];
    in.readFully(body);
    if (checksum(header.kind(), body) != header.checksum()) {
      throw new ProtocolException("a frame fails its checksum");
    }
    return body;
  }

  void skipBody(Header header) throws IOException {
    in.skipNBytes(header.length());
  }

  private static int checksum(int kind, byte[] body) {
    CRC32C crc = new CRC32C();
    crc.update(kind);
    crc.update(body);
    return (int) crc.getValue();
  }
}
