"""A finished experiment: its table, and the charts that can be made of it."""

from dataclasses import dataclass, replace

from queuecli.experiments.executors import Executor
from queuecli.experiments.points import AnyPoint, Points
from queuecli.experiments.running import Progress, no_progress, run_points
from queuecli.experiments.specs import Experiment
from queuecli.questions.options import Request
from queuecli.questions.question import Result
from queuecli.questions.values import Numbers
from queuecli.results.charts import Chart
from queuecli.results.plotting import panels_of, separate_charts
from queuecli.results.tables import Table


@dataclass(frozen=True)
class Outcome:
    experiment: Experiment
    table: Table
    first: AnyPoint

    def chart(self) -> Chart:
        """Everything in one figure: the spec's figures, or else the question's own."""
        experiment, table = self.experiment, self.table
        if experiment.figures:
            panels = [panel for figure in experiment.figures for panel in panels_of(table, figure)]
            return Chart(experiment.name, table.title, panels)
        result = Result(table, self.first, experiment.loads, tuple(experiment.sweep), self._again)
        drawn = experiment.question.chart(result)
        if isinstance(drawn, Chart):
            return replace(drawn, name=experiment.name, title=table.title or drawn.title)
        return Chart(experiment.name, table.title, drawn)

    def charts(self) -> list[Chart]:
        """The figures that the spec asks for, each by itself."""
        experiment = self.experiment
        if experiment.question.always_drawn and not experiment.figures:
            return [self.chart()]
        return separate_charts(self.table, experiment.figures, experiment.name)

    def _again(self, loads: Numbers, request: Request) -> Table:
        experiment = replace(self.experiment, loads=loads, columns=())
        return run_points(experiment, Points(experiment, request))


def carry_out(
    experiment: Experiment,
    executor: Executor | None = None,
    progress: Progress = no_progress,
    points: Points | None = None,
) -> Outcome:
    points = points or Points(experiment)
    return Outcome(experiment, run_points(experiment, points, executor, progress), points.firsts[0])
