"""Carrying out an experiment of any kind."""

from collections.abc import Callable
from dataclasses import dataclass

from queuecli.experiments.charts import spec_charts
from queuecli.experiments.executors import Executor
from queuecli.experiments.natural_charts import natural_chart
from queuecli.experiments.running import Progress, no_progress, run_experiment
from queuecli.experiments.specs import Experiment
from queuecli.results.charts import Chart
from queuecli.results.tables import Table


@dataclass(frozen=True)
class Outcome:
    experiment: Experiment
    table: Table
    chart: Callable[[], Chart]  # everything in one figure

    def charts(self) -> list[Chart]:
        """The figures that the spec asks for. A path or a log has its own."""
        if self.experiment.question in ("path", "log") and not self.experiment.figures:
            return [self.chart()]
        return spec_charts(self.experiment, self.table)


def carry_out(
    experiment: Experiment, executor: Executor | None = None, progress: Progress = no_progress
) -> Outcome:
    if experiment.question == "log":
        from queuecli.experiments.logs import LogStudy

        study = LogStudy(experiment)
        return Outcome(experiment, study.table(), study.chart)
    table = run_experiment(experiment, executor, progress)
    return Outcome(experiment, table, lambda: natural_chart(experiment, table))
