"""How much work a model asks for, so that one built to exhaust time or memory is refused before it starts."""

from collections.abc import Collection

from hecon_nb import limits
from hecon_nb.errors import InputError
from hecon_nb.methods.markov_individuals import PATIENTS_AT_ONCE
from hecon_nb.methods.markov_model import BY_CYCLE, BY_STAY, FIXED, Model, Program

# A step is about one multiplication within an array; a core does some hundreds of millions a second.
STEPS = 300_000_000_000
FORMULA_TERMS = 1_000_000  # Over all strategies and scenarios.
COMPARTMENT_VALUES = 2_000_000  # Held for one cycle of one draw.
TRACE_ROWS = 1_000_000  # What a worksheet holds.
STEPS_IN_A_CALL = 1_000  # What one call from Python costs, however small its arrays.


def _terms(program: Program, level: int) -> int:
    return sum(len(formula.steps) for formula in program.stages[level].values())


def _conversion(model: Model) -> int:
    """At worst, a root is found by a Schur decomposition of its own."""
    return 0 if model.transition_years is None else 100_000 + 100 * len(model.states) ** 3


def cohort_steps(model: Model, columns: int) -> int:
    steps = 0
    for program in model.programs.values():
        lengths = [program.stay_limit(state) for state in range(len(model.states))]
        edges = sum(length * len(targets) for length, targets in zip(lengths, model.targets, strict=True))
        held = edges + len(program.stages[BY_STAY]) * max(lengths)
        limits.at_most(held, COMPARTMENT_VALUES, "transitions and formulas, for each length of stay (see `tunnels`),")
        changes = max(program.row_levels) > FIXED
        rewards = sum(lengths[reward.state] for reward in model.rewards if reward.state is not None)
        formulas = _terms(program, BY_CYCLE) + _terms(program, BY_STAY) * max(lengths)
        each_cycle = edges * (4 if changes else 1) + rewards + 2 * formulas + changes * _conversion(model)
        each_cycle += 4 * len(model.perspectives) * (1 + len(model.categories))
        steps += model.cycles * (columns * each_cycle + 10 * STEPS_IN_A_CALL)
        steps += (columns + STEPS_IN_A_CALL) * _terms(program, FIXED) + columns * _conversion(model)
    return steps


def individual_steps(model: Model, patients: int) -> int:
    varying = sum(item.varies is not None for item in model.used)
    held = min(patients, PATIENTS_AT_ONCE) * (len(model.formulas) + varying)
    limits.at_most(held, 2 * limits.DRAWN_VALUES, "formulas times patients at a time")
    steps = 0
    for name in model.strategies:
        program = Program(model, name, individuals=True)
        formulas = _terms(program, BY_CYCLE) + 2 * _terms(program, BY_STAY)
        each_cycle = 30 + 10 * varying + sum(map(len, model.targets)) + 2 * len(model.rewards) + 2 * formulas
        each_cycle += 4 * len(model.perspectives) * (1 + len(model.categories))
        steps += model.cycles * (patients + 5 * STEPS_IN_A_CALL) * each_cycle
        if model.transition_years is not None:
            matrices = patients if _moves_vary(program) else 1 + patients // PATIENTS_AT_ONCE
            limits.at_most(min(matrices, PATIENTS_AT_ONCE) * len(model.states) ** 2, 10_000_000, "entries to convert")
            steps += _conversion(model) * matrices * (model.cycles if max(program.row_levels) > FIXED else 1)
    return steps


def _moves_vary(program: Program) -> bool:
    """Whether the transition probabilities differ between patients."""
    varying = {name for name, item in program.inputs.items() if item.varies}
    for stage in program.stages:
        for key, formula in stage.items():
            if varying.intersection(formula.names):
                varying.add(key)
    return any(key in varying for row in program.model.rows for key in row.values())


def allow(steps: int, fewer: str) -> None:
    if steps > STEPS:
        raise InputError(f"about {steps:.1e} steps of arithmetic is past the limit of {STEPS:.1e}. Use fewer {fewer}.")


def allow_individuals(models: Collection[Model], patients: int) -> None:
    kept = sum(len(m.strategies) * len(m.perspectives) * (1 + len(m.categories)) for m in models)
    limits.at_most(kept * patients, 2 * limits.DRAWN_VALUES, "patients times results for each")
    allow(sum(individual_steps(model, patients) for model in models), "patients, cycles or scenarios")


def allow_columns(model: Model, columns: int, inputs: int, fewer: str) -> None:
    limits.at_most(columns * (inputs + len(model.strategies)), limits.DRAWN_VALUES, "values of parameters and results")
    allow(cohort_steps(model, columns), fewer)
