# Sample: illustrative figures.
entrants: [400, 420, 440, 460, 480]  # patients who start treatment in each year
shares:  # of each year's entrants; one share stands for all years
  current: {Usual care: 100%}
  new:
    Usual care: [90%, 75%, 60%, 50%, 50%]
    Device: [10%, 25%, 40%, 50%, 50%]
costs:  # per patient, by year since entry; 0 after the list ends
  Usual care: [30000, 24000, 24000, 20000, 20000]
  Device: [85000, 12000, 12000, 12000, 12000]
currency: DKK
budget: 8000000  # for each year's extra cost; remove the line if there is none
