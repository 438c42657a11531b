"""What is to be run: a scheme on one space, for one task, under some conditions.

    Plan         everything that decides how a trial goes, with every length worked out   plan
    Update       what one step of a phase does                                            updates
    Task         the right answer for a start, and how a trial's answer is read           tasks
    Conditions   whatever else changes a count, each declared once                        conditions

Read them in that order. `noise`, `orders`, `wiring` and `graphs` hold conditions, and `absorbing`
proves that a uniform lattice stays as it is.
"""
