# yaml-language-server: $schema=../schemas/campaign.schema.json
# One laboratory with a Keysight 33622A on USB and a K5/VSSP32 sampler. Its partner sends TF.1153 files.
# Put in your own resource and start, then:  twinband doctor keysight-33600a.yaml
# Tried on an emulator only. The 33600A is triggered anew each second: docs/instruments.md says what that costs.
version: 1
name: keysight-33600a

signal:
  carriers: [66.88 MHz, 87.12 MHz]
  chip_rate: 204.6 kcps
  filter: { cutoff: 100 kHz, taps: 16385 }

satellite:
  name: EXAMPLE 1
  link: 1
  longitude: 172 E
  uplink: 14.25 GHz
  downlink: 12.5 GHz

stations:
  EAST01:
    lab: EAST
    position: { latitude: 35.71 N, longitude: 139.49 E, height: 130 m }
    prn: 1
    generator:
      driver: scpi
      profile: keysight-33600a
      resource: USB0::0x0957::0x5707::MY00000000::INSTR # on the LAN: TCPIP::awg.example::5025::SOCKET
      amplitude: 100 mV # peak, into 50 ohms
    sampler:
      driver: command
      capture: [sampling, "{duration}", "{rate_mhz}", "{bits}", "1", "{output}"] # see k5-vssp32.yaml
      lead_time: 0.5 s
      rate: 8 Msps
      bits: 8
  WEST01:
    lab: WEST
    position: { latitude: 24.95 N, longitude: 121.16 E, height: 200 m }
    prn: 2

pairs:
  - stations: [EAST01, WEST01]

schedule:
  start: 2026-01-05T00:00:00Z
  every: 2 h
  lock_time: 60 s
  track: 120 s
