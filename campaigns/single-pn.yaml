# yaml-language-server: $schema=../schemas/campaign.schema.json
# Conventional transfer with one wide code, simulated, at the same total power as the demo's two bands.
# 2.5575 Mcps is the rate nearest the usual 2.5 Mcps that fits a 1023-chip code to this generator.
version: 1
name: single-pn

signal:
  carriers: [70 MHz]
  chip_rate: 2.5575 Mcps
  filter: { cutoff: 1.75 MHz, taps: 1025 }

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
    generator: { driver: simulator }
    sampler: { driver: simulator, rate: 8 Msps, bits: 8 }
  WEST01:
    lab: WEST
    position: { latitude: 24.95 N, longitude: 121.16 E, height: 200 m }
    prn: 2
    generator: { driver: simulator }
    sampler: { driver: simulator, rate: 8 Msps, bits: 8 }

pairs:
  - stations: [EAST01, WEST01]

schedule:
  start: 2026-01-05T00:00:00Z
  duration: 12 h
  every: 2 h
  lock_time: 60 s
  track: 10 s

simulation:
  seed: 1
  cn0: 56.1 dBHz
  clocks:
    EAST01: { offset: 12.345 ns, frequency: 1.0e-15, white_frequency_noise: 1.0e-13 }
