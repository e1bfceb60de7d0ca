"""Regenerates the measured tables of the docs, and checks each against its criterion.

Every module of this package that defines PAGE and BLOCKS is found automatically:

    from .framework import Block, Checks, error_cell, order_cells, orders, run, table

    def circle(checks: Checks) -> str:
        errors = [run("scenarios/circle.ini", {"mesh.refine": n})["errors"]["l2"] for n in range(3)]
        checks.order("L2", orders(errors)[-1], expected=3)
        return table(["L2", "order"], zip(map(error_cell, errors), order_cells(errors)))

    PAGE = "docs/example.md"
    BLOCKS: dict[str, Block] = {"circle": circle}

The text that a block returns replaces what stands between these two lines of the page:

    <!-- verify: circle -->
    <!-- end -->
"""
