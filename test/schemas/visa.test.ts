import { expect, test } from "vitest";
import { parseResource } from "../../schemas/visa.js";

test.each([
  ["TCPIP0::awg.example::5025::SOCKET", { kind: "socket", host: "awg.example", port: 5025 }],
  [" tcpip::[::1]::4000::socket ", { kind: "socket", host: "::1", port: 4000 }],
  ["USB::INSTR", { kind: "usb" }],
  ["USB0::0x0957::0x5707", { kind: "usb", vendorId: 2391, productId: 22279 }],
  [
    "USB0::2391::22279::MY1::0::INSTR",
    { kind: "usb", vendorId: 2391, productId: 22279, serial: "MY1", interfaceNumber: 0 },
  ],
  ["USB::?*::?*::007::INSTR", { kind: "usb", serial: "007" }],
])("%s is read", (text, resource) => {
  expect(parseResource(text)).toEqual(resource);
});

test.each([
  ["TCPIP0::awg.example::inst0::INSTR", "such as TCPIP::awg.example::5025::SOCKET"],
  ["TCPIP::awg.example::70000::SOCKET", "not a TCP port"],
  ["TCPIP::awg.example::SOCKET", "TCPIP::HOST::PORT::SOCKET"],
  ["USB::0957::5707::INSTR", "hexadecimal with 0x"],
  ["USB::0x10000::1::INSTR", "not a USB vendor id"],
  ["USB::0x0957::0x5707::::INSTR", "not a VISA resource"],
  ["USB::0x0957::0x5707::MY1::RAW", "not a VISA resource"],
  ["GPIB0::10::INSTR", "not a VISA resource"],
])("%s is refused with a remedy", (text, remedy) => {
  expect(() => parseResource(text)).toThrow(remedy);
});
