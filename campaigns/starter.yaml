# yaml-language-server: $schema=../schemas/campaign.schema.json
# A simulated campaign that runs as it is. A quantity is a number with a unit, or a bare number in SI units.
# Paths start from this file's folder. docs/campaign-reference.md lists every key.
version: 1
name: east-west

signal:
  carriers: [66.88 MHz, 87.12 MHz] # the frequency allocation, at IF; one carrier is conventional single PN
  chip_rate: 204.6 kcps
  filter: { cutoff: 100 kHz, taps: 16385 }

satellite:
  name: EXAMPLE 1
  link: 1 # LI in TF.1153 files
  longitude: 172 E
  uplink: 14.25 GHz
  downlink: 12.5 GHz
  # ephemeris: orbit.csv # utc,x_m,y_m,z_m, Earth-fixed; it takes out the daily error of a moving satellite

stations:
  EAST01: # up to four letters and two digits
    lab: EAST
    position: { latitude: 35.71 N, longitude: 139.49 E, height: 130 m }
    prn: 1 # each station has its own code
    reference_delay: 0 ns # UTC(lab) - 1PPS TX
    generator: { driver: simulator } # or scpi, command, module
    sampler: { driver: simulator, rate: 8 Msps, bits: 8 } # or files, command, module
  WEST01: # a partner that runs its own software has neither generator nor sampler
    lab: WEST
    position: { latitude: 24.95 N, longitude: 121.16 E, height: 200 m }
    prn: 2
    generator: { driver: simulator }
    sampler: { driver: simulator, rate: 8 Msps, bits: 8 }

pairs:
  - stations: [EAST01, WEST01] # results are first minus second
    offset: 0 min # this pair's slot in the cycle
    # calibration: { id: 101, type: PORT ES REL, mjd: 60583, value: 16.9 ns, uncertainty: 0.5 ns }

schedule:
  start: 2026-01-05T00:00:00Z
  duration: 12 h # leave it out to run without end
  every: 2 h
  lock_time: 60 s # on air before the track starts
  track: 10 s # 120 s is usual on air

# An instrument's recordings all stay, and the simulator's only if flagged. To keep fewer:
# operation: { keep: flagged, keep_at_most: 500 GB }

simulation: # read by the simulator alone
  seed: 1
  cn0: 53.1 dBHz
  clocks:
    EAST01: { offset: 12.345 ns, frequency: 1.0e-14 }
