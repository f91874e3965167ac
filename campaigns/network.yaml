# yaml-language-server: $schema=../schemas/campaign.schema.json
# Three simulated laboratories across the Atlantic. Their three links close a triangle.
# The satellite moves and no ephemeris is given, so the report shows the daily error that this leaves.
version: 1
name: atlantic-triangle

signal:
  carriers: [66.88 MHz, 87.12 MHz]
  chip_rate: 204.6 kcps
  filter: { cutoff: 100 kHz, taps: 16385 }

satellite:
  name: EXAMPLE 2
  link: 21
  longitude: 37.55 W
  uplink: 14.05 GHz
  downlink: 11.5 GHz

x-equipment: &equipment
  generator: { driver: simulator }
  sampler: { driver: simulator, rate: 8 Msps, bits: 8 }

stations:
  NOR01:
    <<: *equipment
    lab: NOR
    position: { latitude: 52°18′00″ N, longitude: 10°27′36″ E, height: 143 m }
    prn: 3
    reference_delay: 737.133 ns
  SUD01:
    <<: *equipment
    lab: SUD
    position: { latitude: 36°27′36″ N, longitude: 6°12′00″ W, height: 75 m }
    prn: 7
    reference_delay: 964.858 ns
  AME01:
    <<: *equipment
    lab: AME
    position: { latitude: 38.92 N, longitude: 77.07 W, height: 47 m }
    prn: 9

pairs:
  - { stations: [NOR01, SUD01], slot: 0 }
  - { stations: [NOR01, AME01], slot: 1 }
  - { stations: [SUD01, AME01], slot: 2 }

schedule:
  start: 2026-01-05T00:00:00Z
  duration: 1 d
  every: 2 h
  lock_time: 60 s
  track: 10 s
  exclude:
    - { from: 2026-01-05T09:30:00Z, until: 2026-01-05T10:30:00Z, reason: antenna maintenance }

simulation:
  seed: 2
  cn0: 53.1 dBHz
  orbit: { eccentricity: 2.0e-4, inclination: 0.05° }
  clocks:
    NOR01: { offset: 3.2 ns, frequency: 2.0e-15, white_frequency_noise: 1.0e-13 }
    SUD01: { offset: -8.1 ns, white_frequency_noise: 2.0e-13 }
