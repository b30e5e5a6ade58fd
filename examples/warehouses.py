"""Prints warehouses.csv: the good plans that six local searches met.

A plan opens warehouses in some of 36 cities. It pays rent for each, and serves every
city from the nearest. Each search plans for another forecast of demand.
Rents and demands are invented, and positions are rough.
"""

import math
import random

CITIES = {
    "Amsterdam": (52.4, 4.9),
    "Athens": (38.0, 23.7),
    "Barcelona": (41.4, 2.2),
    "Belgrade": (44.8, 20.5),
    "Berlin": (52.5, 13.4),
    "Bordeaux": (44.8, -0.6),
    "Brussels": (50.8, 4.4),
    "Bucharest": (44.4, 26.1),
    "Budapest": (47.5, 19.0),
    "Copenhagen": (55.7, 12.6),
    "Dublin": (53.3, -6.3),
    "Frankfurt": (50.1, 8.7),
    "Glasgow": (55.9, -4.3),
    "Hamburg": (53.6, 10.0),
    "Helsinki": (60.2, 24.9),
    "Krakow": (50.1, 19.9),
    "Lisbon": (38.7, -9.1),
    "London": (51.5, -0.1),
    "Lyon": (45.8, 4.8),
    "Madrid": (40.4, -3.7),
    "Marseille": (43.3, 5.4),
    "Milan": (45.5, 9.2),
    "Munich": (48.1, 11.6),
    "Naples": (40.9, 14.3),
    "Oslo": (59.9, 10.8),
    "Paris": (48.9, 2.4),
    "Porto": (41.1, -8.6),
    "Prague": (50.1, 14.4),
    "Riga": (56.9, 24.1),
    "Rome": (41.9, 12.5),
    "Seville": (37.4, -6.0),
    "Sofia": (42.7, 23.3),
    "Stockholm": (59.3, 18.1),
    "Vienna": (48.2, 16.4),
    "Warsaw": (52.2, 21.0),
    "Zurich": (47.4, 8.5),
}
SEARCHES, PLANS_PER_SEARCH = 6, 40
DEMANDS = [1, 2, 5, 10, 16, 26] * 6  # one for each city

Plan = frozenset[str]

rng = random.Random(1)
RENT = {city: rng.randint(3000, 5000) for city in CITIES}


def distance(a: str, b: str) -> int:
    (north_a, east_a), (north_b, east_b) = CITIES[a], CITIES[b]
    return round(math.hypot(111 * (north_a - north_b), 74 * (east_a - east_b)))


def cost(plan: Plan, demand: dict[str, int]) -> int:
    haulage = sum(demand[c] * min(distance(c, site) for site in plan) for c in CITIES)
    return haulage + sum(RENT[site] for site in plan)


def search() -> list[tuple[Plan, int]]:
    """Opens or closes one site at a time, and returns the cheapest plans that it met."""
    demand = dict(zip(CITIES, rng.sample(DEMANDS, len(DEMANDS)), strict=True))
    plan = frozenset(rng.sample(list(CITIES), 12))
    met = {plan: cost(plan, demand)}
    for _ in range(5000):
        neighbour = plan ^ {rng.choice(list(CITIES))}
        met[neighbour] = cost(neighbour, demand)
        if met[neighbour] < met[plan] + rng.expovariate(1 / 300):
            plan = neighbour
    return sorted(met.items(), key=lambda item: item[1])[:PLANS_PER_SEARCH]


def main() -> None:
    rows = [
        [f"{'abcdef'[number]}{rank:02}", price, *(int(c in plan) for c in CITIES)]
        for number in range(SEARCHES)
        for rank, (plan, price) in enumerate(search())
    ]
    rng.shuffle(rows)
    print("id", "cost", *CITIES, sep=",")
    for row in rows:
        print(*row, sep=",")


if __name__ == "__main__":
    main()
