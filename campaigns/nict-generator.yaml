# yaml-language-server: $schema=../schemas/campaign.schema.json
# NICT's dual-PN generator, through the command driver. Not tried on the instrument.
# Its USB protocol is not public, and neither are its program's arguments. The scripts under ./site
# are yours to write, around the programs that came with the instruments. See docs/recordings.md.
version: 1
name: nict-generator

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
      driver: command
      prepare: [./site/awg-load, "{waveform}", "{overlay}"] # signed bytes; leaves the output off
      start: [./site/awg-on] # arms for the next 1 PPS, and exits
      stop: [./site/awg-off] # exits with 0 only if the output is off
      check: [./site/awg-status]
      timeout: 30 s
      memory: 1024000
    sampler:
      driver: command
      capture: [./site/record, "{start_iso}", "{duration}", "{output}"]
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
