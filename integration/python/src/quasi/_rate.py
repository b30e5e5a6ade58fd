from dataclasses import dataclass

_MEMORY = 0.85  # the weight that a trial keeps from one generation to the next


@dataclass
class Rate:
    """The recent trials of one source of offspring, and their successes."""

    successes: float = 0
    trials: float = 0

    @property
    def value(self) -> float:
        return self.successes / (self.trials + 1)

    def age(self, generations: float) -> None:
        self.successes *= _MEMORY**generations
        self.trials *= _MEMORY**generations

    def add(self, successes: float, trials: float) -> None:
        self.successes += successes
        self.trials += trials
