"""The search as an engine: rounds of growing length that share the best plan."""

from evenpart.budget import Budget
from evenpart.ledger import Engine, Ledger
from evenpart.search.crew import Crew
from evenpart.search.orders import Orders


def search_engine(ledger: Ledger, crew: Crew, budget: Budget, question: int) -> Engine:
    """`question` tells this ledger from the crew's earlier ones."""
    problem, done = ledger.problem, 0.0
    effort = crew.shortest_round + 30 * problem.n
    while not ledger.settled:
        orders = Orders(
            question,
            ledger.objective,
            problem.low,
            problem.high,
            *ledger.open_counts(),
            ledger.floor,
            ledger.best,
            ledger.hint,
            effort,
            budget.remaining,
        )
        finish = crew.begin(orders)
        yield done
        budget.check_time()
        for haul in finish():
            if haul.plan is not None:
                ledger.offer(haul.plan, "search")
            for attempt in haul.attempts:
                ledger.note(attempt)
        done, effort = effort, max(effort, min(1.3 * effort, crew.longest_round))
