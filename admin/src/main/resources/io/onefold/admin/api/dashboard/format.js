// Formats sizes, counts, durations and times for display.

const SIZES = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];

/** Three digits at most, and no trailing zeros. */
function brief(value) {
  return String(Math.abs(value) >= 100 ? Math.round(value) : Number(value.toPrecision(3)));
}

export function bytes(count) {
  let unit = 0;
  let size = Math.round(count);
  while (Math.abs(size) >= 1023.5) {
    size /= 1024;
    unit++;
  }
  return `${brief(size)} ${SIZES[unit]}`;
}

export function count(number, noun) {
  const digits = number.toLocaleString("en-US");
  return noun ? `${digits} ${noun}${number === 1 ? "" : "s"}` : digits;
}

export function percent(part, whole) {
  return `${(whole > 0 ? (100 * part) / whole : 0).toFixed(1)}%`;
}

export function duration(seconds) {
  if (seconds < 1) {
    return `${brief(seconds * 1000)} ms`;
  }
  if (seconds < 120) {
    return `${brief(seconds)} s`;
  }
  return seconds < 7200 ? `${brief(seconds / 60)} min` : `${brief(seconds / 3600)} h`;
}

export function clock(date, withSeconds) {
  return date.toLocaleTimeString([], { timeStyle: withSeconds ? "medium" : "short", hourCycle: "h23" });
}

export function moment(iso) {
  const date = new Date(iso);
  return `${date.toLocaleDateString([], { month: "short", day: "numeric" })}, ${clock(date)}`;
}

/** With the year, for what may be old. */
export function timestamp(iso) {
  const date = new Date(iso);
  return `${date.toLocaleDateString([], { dateStyle: "medium" })}, ${clock(date)}`;
}
