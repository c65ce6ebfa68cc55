import fc from "fast-check";
import { expect, test } from "vitest";
import { decode } from "../../../cli/files/encoding.js";

test("any bytes come back as they were", () => {
  const piece = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    fc.string({ unit: "binary" }).map((text) => Buffer.from(text)),
    fc.constantFrom("efbbbf", "fffe", "feff", "eda080", "edb280", "f09f9280").map((hex) => Buffer.from(hex, "hex")),
  );
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const bytes = Buffer.concat(pieces);
      const { text, encode } = decode(bytes);
      expect(encode(text).toString("hex")).toBe(bytes.toString("hex"));
    }),
    { seed: 1, numRuns: 5000 },
  );
});

test("a stray byte does not garble the UTF-8 around it, and Windows-1252 is not taken for UTF-8", () => {
  expect(decode(Buffer.concat([Buffer.from("größe "), Buffer.of(0xe9)])).text).toMatch(/^größe .$/);
  expect(decode(Buffer.from("gr\xf6\xdfe \x93GRO\xdf\x94", "latin1")).text).toBe("größe “GROß”");
});
