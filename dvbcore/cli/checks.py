"""What the searching commands say about the plan that they found."""

from dvbcore.coverage import evaluate
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.result import Result
from dvbcore.studies.plans.both_rules import broadcast_check


def under_both_rules(instance: Instance, result: Result, replaced: Plan | None) -> list[str]:
    """The plan's figure under the rule that it was not made for, and any warning."""
    if (check := broadcast_check(instance, result.plan, replaced)) is None:
        return []
    before, after = check.before, check.after
    if result.rule == "broadcast":
        before, after = evaluate(instance, replaced), evaluate(instance, result.plan)
    lines = [
        f"Under {after.rule.title}: {after.percent:.2f} % "
        f"({'the plan that it replaces' if replaced else 'full power'}: {before.percent:.2f} %)",
        check.aerial_advice,
    ]
    if check.warning:
        mend = " Search with --rule broadcast for a plan that suits it." * (result.rule == "paper")
        lines.append(f"Warning: {check.warning}{mend}")
    return [line for line in lines if line]
