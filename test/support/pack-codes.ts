/** Packs unsigned codes by time, then channel, then component, lowest bit first, as K5 and VDIF both do. */
export function packCodes(
  channels: ArrayLike<number>[],
  bits: number,
  from: number,
  count: number,
  components = 1,
): Buffer {
  const bytes = Buffer.alloc(Math.ceil((count * channels.length * components * bits) / 8));
  let bit = 0;
  for (let n = from; n < from + count; n++) {
    for (let channel = 0; channel < channels.length; channel++) {
      for (let part = 0; part < components; part++, bit += bits) {
        const code = channels[channel][n * components + part];
        if (bits <= 8) bytes[Math.floor(bit / 8)] |= code << (bit % 8);
        else bytes.writeUIntLE(code, bit / 8, bits / 8);
      }
    }
  }
  return bytes;
}

/** The offset-binary codes of signed samples: of -128 to 127 for 8 bits, and of the odd numbers for fewer. */
export function codesOf(values: Int8Array, bits = 8): Uint8Array {
  const codes = new Uint8Array(values.length);
  for (let n = 0; n < codes.length; n++) codes[n] = bits === 8 ? values[n] + 128 : (values[n] + 2 ** bits - 1) / 2;
  return codes;
}
