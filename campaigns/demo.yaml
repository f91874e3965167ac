# yaml-language-server: $schema=../schemas/campaign.schema.json
# Three simulated days between two laboratories. The tracks are short so that it runs quickly.
version: 1
name: demo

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
  duration: 3 d
  every: 2 h
  lock_time: 60 s
  track: 10 s

operation:
  keep: none

simulation:
  seed: 1
  cn0: 53.1 dBHz
  clocks:
    EAST01: { offset: 12.345 ns, frequency: 1.0e-15, white_frequency_noise: 1.0e-13 }
