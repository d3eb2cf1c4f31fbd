"""The search as an engine: rounds of growing length that share the best plan."""

from evenpart.budget import Budget
from evenpart.ledger import Engine, Ledger
from evenpart.search.crew import Crew
from evenpart.search.orders import Orders


def search_engine(ledger: Ledger, crew: Crew, budget: Budget, question: int) -> Engine:
    """`question` tells this ledger from the crew's earlier ones."""
    problem = ledger.problem
    effort = crew.shortest_round + 30 * problem.n
    while True:
        budget.check_time()
        fewest, most = ledger.open_counts()
        orders = Orders(
            question,
            ledger.objective,
            problem.low,
            problem.high,
            fewest,
            most,
            ledger.floor,
            ledger.best,
            ledger.hint,
            effort,
            budget.remaining,
        )
        for haul in crew.round(orders):
            if haul.plan is not None:
                ledger.offer(haul.plan, "search")
            for attempt in haul.attempts:
                ledger.note(attempt)
        yield effort
        effort = max(effort, min(1.3 * effort, crew.longest_round))
