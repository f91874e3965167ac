# yaml-language-server: $schema=../schemas/campaign.schema.json
# A K5/VSSP32 sampler, through its vendor's sampling program. Not tried on the instrument.
# The arguments (span, rate in MHz, bits, channels, file) and the start on the next 1 PPS are
# unconfirmed: check both against your manual, then run `twinband doctor`. See docs/recordings.md.
version: 1
name: k5-vssp32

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
      resource: TCPIP::awg.example::5025::SOCKET
      profile: keysight-33600a
      amplitude: 0.2 V
    sampler:
      driver: command
      capture: [sampling, "{duration}", "{rate_mhz}", "{bits}", "1", "{output}"]
      lead_time: 0.5 s # launched in the second before the track; the headers show whether it caught that pulse
      rate: 8 Msps
      bits: 8
  WEST01: # a partner that runs its own software, and sends its TF.1153 files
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
