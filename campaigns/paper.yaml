# yaml-language-server: $schema=../schemas/campaign.schema.json
# The system of Amagai and Gotoh (2010), simulated. Its carriers lie on the edges of the sampler's
# passbands, so `plan` warns of folded noise.
version: 1
name: paper

signal:
  carriers: [66.13 MHz, 86.13 MHz]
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
    sampler: &sampler
      driver: simulator
      rate: 64 Msps
      bits: 8
      filter: { taps: 64, passbands: [[2 MHz, 4 MHz], [22 MHz, 24 MHz]] }
      decimation: 8
  WEST01:
    lab: WEST
    position: { latitude: 24.95 N, longitude: 121.16 E, height: 200 m }
    prn: 2
    generator: { driver: simulator }
    sampler: *sampler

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
  cn0: 53.1 dBHz
  clocks:
    EAST01: { offset: 12.345 ns, frequency: 1.0e-15, white_frequency_noise: 1.0e-13 }
