# The key that hecon_nb.exercises.check reads. It gives the answers away: work the exercises first.
# answer:   a number, or names separated by commas
# within:   how far off a number may be; 0.5% of it if left out
# mistakes: common wrong answers, each with its hint
# hint:     for any other wrong answer

"0.1":
  answer: 5000
  hint: "Take the cost of usual care from the cost of the treatment."
  mistakes:
    - [9000, "That is its whole cost. Usual care would have cost something too."]

"1.1":
  answer: "Ointment"
  hint: "Rank by cost, and look for a row whose effect is lower than that of a cheaper one."
  mistakes:
    - ["Clinic", "No single treatment is both cheaper and better than Clinic. Keep it in mind for the next exercise."]
    - ["Surgery", "Surgery is dear, but nothing gives as much health, so nothing dominates it."]
    - ["Standard", "Standard gives the least health, but nothing is cheaper, so nothing dominates it."]

"1.2":
  answer: "Clinic"
  hint: "Price each step between the treatments that remain, and find where the ICERs fall."
  mistakes:
    - ["Compression", "Where the ICERs fall, remove the treatment that the dearer step leads to, not the one after it."]
    - ["Ointment", "That one is strongly dominated, and is removed before any ICER is computed."]
    - ["Surgery", "A high ICER is not dominance. With a high enough threshold, Surgery would be chosen."]

"1.3":
  answer: 6000
  hint: "Divide the extra cost by the extra effect, against the next cheaper treatment on the frontier."
  mistakes:
    - [4000, "That is against a treatment which has been removed. Price the step again."]
    - [1000, "That is the average ratio. An ICER divides one difference by another."]
    - [0.000166667, "The ratio is upside down: cost goes on top."]

"1.4":
  answer: 2600
  hint: "Find the mixture of its two neighbours that gives 4.1 QALYs. What does that cost?"
  mistakes:
    - [600, "That is a difference in cost. The question asks for the whole cost per patient."]
    - [2000, "At that cost Clinic would dominate Standard. It need not fall so far."]
    - [3200, "That is the cost of an even mixture of its neighbours, which gives 4.2 QALYs. Clinic gives 4.1."]

"2.1":
  answer: -1500
  hint: "Value the extra health at the threshold, and take away the extra cost."
  mistakes:
    - [36000, "That is the ICER. Net benefit is a difference, not a ratio."]
    - [-0.05, "That is the net health benefit, in QALYs. Give it in money."]
    - [7500, "That is the value of the health. It has yet to be paid for."]

"2.2":
  answer: -100
  hint: "Find the net health benefit for one patient, and multiply."
  mistakes:
    - [500, "Those are the QALYs that the drug's patients gain. Who loses, and how much?"]
    - [-600, "Those are the QALYs displaced. The drug's own patients gain some."]
    - [-0.05, "That is for one patient."]
    - [-3000000, "That is in money. Divide by the threshold to get QALYs."]

"2.3":
  answer: 38000
  hint: "Set the implant's net benefit equal to that of its best rival, and solve for the cost."
  mistakes:
    - [41000, "At that cost it only matches usual care. Which rival has the highest net benefit?"]
    - [6000, "That is the cut that is needed. Give the cost after the cut."]
    - [12000, "That is how much more than monitoring it may cost. Give the total."]

"2.4":
  answer: 2000
  hint: "Write both differences with their signs, and use the same formula as before."
  mistakes:
    - [40000, "That is the ICER, which misleads in this quadrant."]
    - [-14000, "A saving is a negative cost, so taking it away adds to the net benefit."]
    - [14000, "Health is lost, so the difference in effect is negative."]

"3.1":
  answer: 27
  hint: "Compute L for all six strategies, and compare A's with the lowest."
  mistakes:
    - [180, "That is A's L. The net loss is measured from the best strategy's."]
    - [113, "That is at a threshold of 100."]
    - [0.85, "That is the economic efficiency. The net loss is a difference."]

"3.2":
  answer: 0.319
  within: 0.002
  hint: "Follow the line from D to the origin. What share of the distance is left where it meets the frontier?"
  mistakes:
    - [0.897, "That is the printed figure. Could a point so far from the frontier be 90% efficient?"]
    - [0.681, "That is the degree of dominance, which is one less the efficiency."]
    - [0.235991, "That is the economic efficiency at a threshold of 100. Technical efficiency uses no threshold."]

"3.3":
  answer: 0.511
  within: 0.002
  hint: "The target has the same ratio of cost to disutility as F, and lies on the line from E to B."
  mistakes:
    - [0.561, "That is the printed weight. Compute that mixture's cost and disutility: are they in F's ratio?"]
    - [0.489, "That is the weight of E."]
    - [0.598291, "That mixture matches F's cost. The target shrinks cost and disutility by the same factor."]

"3.4":
  answer: 34.3
  hint: "Find the threshold at which A and E have the same L."
  mistakes:
    - [36, "That is the printed figure. Work it out from the table."]
    - [19.9085, "That compares E with C. Its neighbour on the frontier is A."]

"4.1":
  answer: 0.2
  hint: "Mark the highest net benefit in each draw, and count C's share of the marks."
  mistakes:
    - [0.4, "That is how often C beats one rival. To be best, it must beat both in the same draw."]
    - [0.6, "That is another strategy's share, or C's with only one rival counted."]

"4.2":
  answer: "C"
  hint: "Compare the mean net benefits."
  mistakes:
    - ["B", "B wins most often. How much does it lose when it loses?"]
    - ["A", "A is the safest, but a committee that is neutral to risk looks only at the mean."]

"4.3":
  answer: 4000
  hint: "In each draw, take B's net benefit from the best one. Then average."
  mistakes:
    - [2600, "That compares B with the best strategy on average. Compare it with the best in each draw."]
    - [10000, "Average over all five draws, including those in which B loses nothing."]
    - [20000, "That is the sum over the draws. Take the mean."]

"4.4":
  answer: 9220
  hint: "Set 1.96 standard errors equal to 0.01, and solve for N."
  mistakes:
    - [2400, "That makes one standard error 0.01. The margin is 1.96 of them."]
    - [4704, "When you square both sides, square the 1.96 too."]
    - [9604, "That is for a probability of 0.5, the worst case. Use 0.4."]

"5.1":
  answer: 2400
  hint: "Find what you expect if you choose after learning the truth, and what you expect if you choose now."
  mistakes:
    - [3500, "That is the expected benefit with perfect information. Take away what you would get without it."]
    - [1100, "That is the expected benefit of deciding now."]
    - [8000, "That is the loss if we are wrong. How likely is that?"]

"5.2":
  answer: 3479633
  hint: "Multiply the EVPI per patient by the discounted number of patients."
  mistakes:
    - [3600000, "The later years must be discounted."]
    - [3361964, "The first year starts now, so it is not discounted."]
    - [1200000, "That is for one year."]

"5.3":
  answer: 0
  within: 0.5
  hint: "Find the expected net benefit after each result. What would you decide in each case?"
  mistakes:
    - [450, "Value is not proportional to accuracy. What would you decide after bad news?"]
    - [900, "A study is not worth a fixed share of the EVPI. What would you decide after bad news?"]
    - [-300, "After bad news you need not refuse. Choose whichever is then better."]
    - [1500, "That is what you expect with the study. Take away what you expect without it."]

"5.4":
  answer: 155000
  hint: "Take the whole cost of the trial from its value to the population."
  mistakes:
    - [530000, "There are two arms."]
    - [1305000, "That is the trial's value. It has a cost too."]
    - [555000, "Count the cost of setting it up as well."]

"6.1":
  answer: 0.4
  hint: "Go through the draws one by one, and count those that pass both tests."
  mistakes:
    - [0.36, "The two tests are not independent, so their probabilities cannot be multiplied."]
    - [0.6, "That is the chance of passing one of the tests."]
    - [0.2, "A cost that equals the budget is affordable."]

"6.2":
  answer: 1329000
  hint: "Find the 95th percentile of the cost per person, and multiply."
  mistakes:
    - [1000000, "That is the expected cost, which is exceeded half of the time."]
    - [1392000, "1.96 is for an interval with two tails. Only overspending matters here."]
    - [1014713, "That treats each person's cost as a separate draw. The doubt is about the mean, which all share."]
    - [2658, "That is for one person."]

"6.3":
  answer: 400000
  hint: "Two groups of patients are in treatment in year 2. Find the extra cost of each."
  mistakes:
    - [600000, "Last year's patients are still in treatment."]
    - [-200000, "A new group of patients starts in year 2."]
    - [1200000, "That is the whole cost of the new treatment. Take away what the old one would have cost."]
    - [1000000, "That is the sum of both years."]

"7.1":
  answer: "b3, c2"
  hint: "Go down the league table until 220 is spent, and keep the last step for each disease."
  mistakes:
    - ["c1, b2, c2, b3", "Those are the steps. Only one intervention is funded for each disease."]
    - ["b2, c2", "That leaves 30 unspent, which is enough for another step."]
    - ["c1, c4", "Those two exclude each other."]

"7.2":
  answer: -0.5
  hint: "Which step must be undone to free 50, and how much health did it give?"
  mistakes:
    - [4, "That is what the new programme gives. Something must go to pay for it."]
    - [2, "The step from c3 to c4 is not funded at 270, so it cannot be given up."]
    - [-4.5, "That is what is given up. The new programme gives something back."]

"7.3":
  answer: "a2"
  hint: "Look in disease A for an intervention that costs less than a3 and gives more."
  mistakes:
    - ["a1", "a1 is cheaper, but it gives less health."]
    - ["a4", "a4 gives more health, but it costs more."]

"7.4":
  answer: "b1, c2"
  hint: "Try each pair from diseases B and C against both limits."
  mistakes:
    - ["b2, c1", "Add up the cash that those two need."]
    - ["b1, c1", "That fits, but it leaves cash that could buy more health."]

"8.1":
  answer: 42
  within: 0
  hint: "For each number of patients on X, spend what is left on Y."
  mistakes:
    - [40, "That is the league table rounded down. Could the money left over be put to use?"]
    - [43, "The divisible answer is only a ceiling. Which whole patients would give that?"]

"8.2":
  answer: 70714
  within: 0.01
  hint: "Call hn.allocation with that budget, and read the table named totals."
  mistakes:
    - [70713, "That is the printed figure. A slightly better plan exists."]
    - [65856, "That is for a budget of 1,000,000."]

"8.3":
  answer: 100
  within: 0
  hint: "Divide the budget by the 95th percentile of the cost, and round down."
  mistakes:
    - [125, "That plans for the expected cost, with a risk of 50%."]
    - [122, "That lets the errors average out. All patients share the same error in the mean."]
    - [96, "1.96 is for two tails. Only overspending counts, so use 1.645."]
    - [101, "Round down, or the risk exceeds 5%."]

"9.1":
  answer: "Home visits, Health checks"
  hint: "List the sets that free at least 9 million, and compare the health that each loses."
  mistakes:
    - ["Screening", "That is an improvement, but another choice frees as much and loses less."]
    - ["Health checks", "That is the poorest value, but it does not free enough on its own."]
    - ["Home visits", "That does not free enough on its own."]
    - ["Screening, Health checks", "That frees more than is needed, and loses more health than it must."]

"9.2":
  answer: 200
  hint: "Add up the health after the switch, and take away the health before it."
  mistakes:
    - [600, "The care that is replaced gave some health too."]
    - [1100, "That leaves out the programme which is ended."]

"9.3":
  answer: "IV"
  hint: "Look at the signs of the net cost and the net effect, and use the table of quadrants."
  mistakes:
    - ["I", "However low the ratio, an improvement must cost no more. This plane is not numbered like the cost-effectiveness plane."]
    - ["III", "In that quadrant no health is gained."]

"9.4":
  answer: 0.1587
  within: 0.003
  hint: "Find the mean and the standard deviation of the difference. How many standard deviations below the mean is zero?"
  mistakes:
    - [0.237525, "Add the variances, not the standard deviations."]
    - [0.0293909, "Variances add, even when the effects are subtracted."]
    - [0.10565, "What is given up is uncertain too."]
    - [0.841345, "That is the chance of gaining health."]

"10.1":
  answer: 0.3
  hint: "Divide the net monetary benefit by the cost."
  mistakes:
    - [1.3, "That is the ratio of benefit to cost. The return leaves out the money put in."]
    - [0.230769, "Divide by the cost, not by the value of the health."]
    - [1200000, "That is the net benefit. Give it for each unit of money spent."]

"10.2":
  answer: 1.25
  hint: "First turn the standard deviation of the QALYs into one of the return."
  mistakes:
    - [1.5, "Take away the risk-free rate first."]
    - [6.25, "Divide by the standard deviation, not by the variance."]
    - [0.03125, "That standard deviation is in QALYs. You need that of the return."]

"10.3":
  answer: 0.175
  hint: "What share of the money in D gives a standard deviation of 10%? The rest earns the risk-free rate."
  mistakes:
    - [0.125, "That is the return above the risk-free rate. Add the rate back."]
    - [0.15, "The money that is left in the bank earns something too."]
    - [0.075, "That is the margin over A's return, M². Give the adjusted return itself."]

"10.4":
  answer: 0.109
  within: 0.0015
  hint: "Use the formula for the variance of a mixture, and take the square root."
  mistakes:
    - [0.175, "Standard deviations average only when the correlation is 1."]
    - [0.134629, "That is for a correlation of 0."]
    - [0.011875, "That is the variance."]
    - [0.122474, "The last term has a factor of 2."]

"11.1":
  answer: 0.75
  hint: "How far is it from the worst end, as a share of the whole scale?"
  mistakes:
    - [0.25, "Fewer twins are better, so the scale runs downwards."]
    - [0.937, "The scale runs from 0.249 to 0.001, not from 1 to 0."]

"11.2":
  answer: 0.717
  within: 0.003
  hint: "Score all three measurements, multiply each by its weight, and add."
  mistakes:
    - [0.695, "That is the value at equal weights."]
    - [0.65486, "A lower cost is better, so that scale runs downwards too."]
    - [0.6911, "Score the chance of birth on its scale before you weigh it."]

"11.3":
  answer: 148194
  hint: "Multiply the ratio of the weights by the ratio of the ranges."
  mistakes:
    - [3, "That is the ratio of the weights. Each stands for a swing over its own scale."]
    - [74097, "That is her price for the whole swing, which is half a birth."]
    - [16466, "The ratio of the weights is upside down."]

"11.4":
  answer: 0
  within: 0.015
  hint: "Compare what Double gains over By age on Birth with what it loses on Twins."
  mistakes:
    - [0.138, "That is its share of all weights. Apply the ranking."]
    - [0.276, "The ranking is the wrong way round: the weightiest criterion comes first."]

"12.1":
  answer: 0.3155
  within: 0.001
  hint: "Start from the row for year 2, and add all that flows into Severe."
  mistakes:
    - [0.1125, "Those are the new arrivals. Some who were in Severe are still there."]
    - [0.203, "Those are the ones who stay. Others arrive from Mild."]
    - [0.4025, "Some of those who were in Severe have died."]

"12.2":
  answer: 0.0971
  within: 0.0005
  hint: "Find the yearly chance of no relapse first."
  mistakes:
    - [0.08, "A probability cannot be divided. Five years at 0.08 would give only 34%."]
    - [0.102165, "That is the rate. Turn it into a probability."]
    - [0.832553, "Take the root of the chance of no relapse, not of the chance of one."]

"12.3":
  answer: 7089
  hint: "Multiply by the discount factor for year 10."
  mistakes:
    - [7407.41, "Discounting compounds from year to year."]
    - [7002.82, "Divide by 1.035 for each year. That is not the same as multiplying by 0.965."]
    - [7337.31, "That is nine years of discounting."]

"12.4":
  answer: 0.889
  within: 0.0002
  hint: "Add up each row. Then find the entry that would complete the faulty one."
  mistakes:
    - [0.994, "That is the row's sum. What should its last entry be?"]
    - [0.883, "That is the printed figure. Add up its row."]
    - [0.88833, "That rescales the whole row. Keep the other two entries as they are."]

"13.1":
  answer: 19000
  hint: "Solve the formula of the ICER for the drug's cost."
  mistakes:
    - [7000, "That is the extra cost. Add the comparator's."]
    - [124000, "Multiply the ICER by the gain. Do not divide."]

"13.2":
  answer: 27500
  hint: "Read the table of results in the new dossier."
  mistakes:
    - [45000, "That is the old dossier's figure. Save the file, and run again."]
    - [24285.7, "That is against usual care: the applicant's mistake."]

"13.3":
  answer: "extended"
  hint: "Give one of the three words. Price both steps, and see whether the ICERs rise."
  mistakes:
    - ["frontier", "Its own figures have not changed, but the next step's have. Do the ICERs still rise?"]
    - ["dominated", "It is still cheaper than the implant, so no single strategy beats it on both counts."]
