import { InputError } from "./errors.js";

/** What is absent matches any USBTMC instrument. */
export interface UsbResource {
  kind: "usb";
  vendorId?: number;
  productId?: number;
  serial?: string;
  interfaceNumber?: number;
}

export interface SocketResource {
  kind: "socket";
  host: string;
  port: number;
}

const FORMS = "Write TCPIP::HOST::PORT::SOCKET, USB::VENDOR::PRODUCT::SERIAL::INSTR, or USB::INSTR.";
const SOCKET = /^TCPIP\d*::(?:\[([0-9a-f:.]+(?:%\w+)?)\]|([\w.-]+))::(\d+)::SOCKET$/i;

function given(field: string | undefined): field is string {
  return field !== undefined && field !== "?*" && field !== "*";
}

function usbNumber(field: string | undefined, what: string, limit: number): number | undefined {
  if (!given(field)) return undefined;
  // 0957 is how lsusb prints 0x0957, but VISA would read it as decimal.
  if (/^(0x[0-9a-f]+|0|[1-9]\d*)$/i.test(field) && Number(field) <= limit) return Number(field);
  throw new InputError(`"${field}" is not a USB ${what}. Write it in hexadecimal with 0x, such as 0x0957.`);
}

function usbResource(fields: string[]): UsbResource {
  const [vendor, product, serial, interfaceNumber] = fields;
  return {
    kind: "usb",
    vendorId: usbNumber(vendor, "vendor id", 0xffff),
    productId: usbNumber(product, "product id", 0xffff),
    serial: given(serial) ? serial : undefined,
    interfaceNumber: usbNumber(interfaceNumber, "interface number", 0xff),
  };
}

/** Reads a VISA resource string. */
export function parseResource(text: string): UsbResource | SocketResource {
  const socket = SOCKET.exec(text.trim());
  if (socket) {
    const port = Number(socket[3]);
    if (port < 1 || port > 0xffff) throw new InputError(`${port} is not a TCP port. Use 1 to 65535.`);
    return { kind: "socket", host: socket[1] ?? socket[2], port };
  }
  const [bus, ...fields] = text.trim().split("::");
  const last = fields.at(-1)?.toUpperCase();
  if (/^TCPIP\d*$/i.test(bus) && fields.length > 0 && last !== "SOCKET") {
    throw new InputError(
      `"${text}" names a VXI-11 or HiSLIP service, which twinband does not speak. ` +
        `Use the instrument's raw socket, such as TCPIP::${fields[0]}::5025::SOCKET.`,
    );
  }
  const address = last === "INSTR" ? fields.slice(0, -1) : fields;
  if (/^USB\d*$/i.test(bus) && fields.length > 0 && address.length <= 4 && last !== "RAW" && !fields.includes("")) {
    return usbResource(address);
  }
  throw new InputError(`"${text}" is not a VISA resource that twinband can open. ${FORMS}`);
}
