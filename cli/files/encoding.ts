import { isUtf8 } from "node:buffer";

/** A file's text, and the way back to bytes of the same encoding. */
export interface Decoded {
  readonly text: string;
  encode(text: string): Buffer;
}

const BYTE_ORDER_MARK = "\ufeff";
/** Windows-1252 differs from Latin-1 in these 32 codes. Its five gaps stand for themselves, so that every byte survives. */
const WINDOWS_HIGH_CONTROLS = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const UTF8_SEQUENCE_OR_BYTE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
const STRAYS = 0xdc00;
/** In UTF-16 without a mark, these shares of the high and of the low bytes at the start of a file are zero. */
const MIN_HIGH_ZEROS = 0.5;
const MAX_LOW_ZEROS = 0.1;
const SAMPLE_BYTES = 512;

export function decode(bytes: Buffer): Decoded {
  const { text, encode } = decodeWithMark(bytes);
  if (!text.startsWith(BYTE_ORDER_MARK)) return { text, encode };
  return { text: text.slice(1), encode: (result) => encode(BYTE_ORDER_MARK + result) };
}

function decodeWithMark(bytes: Buffer): Decoded {
  const order = utf16Order(bytes);
  if (order) {
    const inOrder = (buffer: Buffer): Buffer => (order === "big" ? Buffer.from(buffer).swap16() : buffer);
    return { text: inOrder(bytes).toString("utf16le"), encode: (text) => inOrder(Buffer.from(text, "utf16le")) };
  }
  if (isUtf8(bytes)) return { text: bytes.toString("utf8"), encode: (text) => Buffer.from(text, "utf8") };
  const mostlyUtf8 = decodeAroundStrays(bytes);
  if (mostlyUtf8) return mostlyUtf8;
  // A mark before bytes that are not UTF-8: a file that two editors have saved.
  const mark = bytes.subarray(0, bytes.toString("latin1", 0, 3) === "\xef\xbb\xbf" ? 3 : 0);
  const toLatin1 = (character: string): string => String.fromCharCode(0x80 + WINDOWS_HIGH_CONTROLS.indexOf(character));
  return {
    text: bytes
      .toString("latin1", mark.length)
      .replace(/[\x80-\x9f]/g, (code) => WINDOWS_HIGH_CONTROLS.charAt(code.charCodeAt(0) - 0x80)),
    encode: (text) =>
      Buffer.concat([
        mark,
        Buffer.from(text.replace(new RegExp(`[${WINDOWS_HIGH_CONTROLS}]`, "g"), toLatin1), "latin1"),
      ]),
  };
}

/** UTF-8 into which another editor has put a few bytes. Each of those becomes a lone surrogate, and so survives. */
function decodeAroundStrays(bytes: Buffer): Decoded | undefined {
  let lead = 0;
  const text = bytes.toString("latin1").replace(UTF8_SEQUENCE_OR_BYTE, (found) => {
    const sequence = Buffer.from(found, "latin1");
    const isValid = isUtf8(sequence);
    lead += isValid ? 1 : -1;
    return isValid ? sequence.toString("utf8") : String.fromCharCode(...Array.from(sequence, (byte) => STRAYS + byte));
  });
  const encodePart = (part: string, index: number): Buffer =>
    index % 2 === 0 ? Buffer.from(part) : Buffer.of(part.charCodeAt(0) - STRAYS);
  if (lead <= 0) return undefined;
  return { text, encode: (result) => Buffer.concat(result.split(/([\udc80-\udcff])/u).map(encodePart)) };
}

/** By the byte-order mark, or else by the zero bytes that ASCII text has in UTF-16. */
function utf16Order(bytes: Buffer): "little" | "big" | undefined {
  if (bytes.length < 2 || bytes.length % 2 !== 0) return undefined;
  const mark = bytes.readUInt16BE(0);
  if (mark === 0xfffe || mark === 0xfeff) return mark === 0xfffe ? "little" : "big";
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const zeroShare = (parity: number): number =>
    sample.filter((byte, index) => byte === 0 && index % 2 === parity).length / (sample.length / 2);
  const [even, odd] = [zeroShare(0), zeroShare(1)];
  const isHigh = (share: number, other: number): boolean => share > MIN_HIGH_ZEROS && other < MAX_LOW_ZEROS;
  if (isHigh(odd, even)) return "little";
  return isHigh(even, odd) ? "big" : undefined;
}
