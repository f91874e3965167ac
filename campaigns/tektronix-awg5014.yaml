# yaml-language-server: $schema=../schemas/campaign.schema.json
# One laboratory with a Tektronix AWG5014 on the LAN and a K5/VSSP32 sampler. Its partner sends TF.1153 files.
# Put in your own resource and start, then:  twinband doctor tektronix-awg5014.yaml
# Tried on an emulator only. The AWG5014 cannot be asked whether it is locked: see docs/instruments.md.
version: 1
name: tektronix-awg5014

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
      profile: tektronix-awg5014
      resource: TCPIP::awg.example::4000::SOCKET # the port that is set on the instrument
      amplitude: 100 mV # peak, into 50 ohms
      timeout: 2 min # starting its sequencer can be slow
      setup: ["TRIG:LEV 1.0"] # the 1 PPS threshold, in volts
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
