# yaml-language-server: $schema=../schemas/campaign.schema.json
# Recordings already made, one for each station and track. No instrument is touched, and the run goes
# as fast as the files can be read. The recordings are not included. See docs/recordings.md.
version: 1
name: recorded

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
    sampler: # SigMF, K5 and VDIF tell their own rate and start
      driver: files
      path: "rec/{station}-{start}.sigmf-meta" # rec/EAST01-20260105T000100Z.sigmf-meta
  WEST01:
    lab: WEST
    position: { latitude: 24.95 N, longitude: 121.16 E, height: 200 m }
    prn: 2
    sampler: # a headerless file tells nothing
      driver: files
      path: "rec/west/{year}{day_of_year}-{hour}{minute}{second}.bin" # rec/west/2026005-000100.bin
      format: ri8
      rate: 8 Msps
      start_offset: 0 s # from the track's start to the first sample

pairs:
  - stations: [EAST01, WEST01]

schedule:
  start: 2026-01-05T00:00:00Z
  duration: 1 d
  every: 2 h
  lock_time: 60 s
  track: 120 s
