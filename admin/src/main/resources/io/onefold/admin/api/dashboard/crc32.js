// CRC32 for S3's checksum header. Browsers offer no hash that streams, and none at all without HTTPS.

const TABLE = Int32Array.from({ length: 256 }, (_, index) => {
  let value = index;
  for (let bit = 0; bit < 8; bit++) {
    value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
  }
  return value;
});

/** Streams a Blob, and returns its checksum in Base64. */
export async function crc32(blob) {
  const reader = blob.stream().getReader();
  let crc = -1;
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    crc = update(crc, chunk.value);
  }
  return btoa(String.fromCharCode(...[24, 16, 8, 0].map((shift) => (~crc >>> shift) & 0xff)));
}

function update(crc, bytes) {
  for (let i = 0; i < bytes.length; i++) {
    crc = TABLE[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  }
  return crc;
}
