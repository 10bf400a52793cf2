"""The Sensitivity page. Only the study in view is computed."""

from functools import partial

from dtm_engine.model.component import Component
from dtm_engine.studies.ranges import faults
from dtm_gui.pages.base import Page
from dtm_gui.pages.sensitivity import studies
from dtm_gui.pages.sensitivity.ranges_editor import RangesEditor
from dtm_gui.pages.sensitivity.sweep_row import SweepRow
from dtm_gui.pages.sensitivity.tabs import Shown, StudyTab
from dtm_gui.widgets.fitted_tabs import FittedTabs
from dtm_gui.workbench import Workbench


class SensitivityPage(Page):
    def __init__(self, workbench: Workbench) -> None:
        super().__init__(workbench)
        self.ranges, self.sweep = RangesEditor(workbench), SweepRow(workbench)
        self._tabs = (
            StudyTab(workbench, studies.LOW_AND_HIGH, beside=self.ranges),
            StudyTab(workbench, studies.SWEEP, above=self.sweep),
            StudyTab(workbench, studies.WORTH),
            StudyTab(workbench, studies.TESTBED),
        )
        self.tabs = FittedTabs("Studies")
        for tab in self._tabs:
            self.tabs.addTab(tab, tab.study.title)
            tab.run.clicked.connect(self._run_again)
        self.body.addWidget(self.tabs, 1)
        self.tabs.currentChanged.connect(self._switch_tab)
        self.stale_changed.connect(self._mark_tabs)
        workbench.tasks.activity_changed.connect(self._mark_tabs)
        workbench.document.switched.connect(self._clear)

    @property
    def tab(self) -> StudyTab:
        return self._tabs[self.tabs.currentIndex()]

    def refresh(self) -> None:
        self.ranges.follow()
        self.sweep.follow()
        for tab in self._tabs:
            key = tab.study.key(self.workbench.component)
            if key is None or (tab is not self.tab and (key != tab.key or tab.shown is None)):
                self._empty(tab, tab.study.hint if key is None else "")
        self._start()

    def _start(self, force: bool = False) -> None:
        tab, component = self.tab, self.workbench.component
        key = tab.study.key(component)
        if fault := self._fault(component):
            self._empty(tab, "")
            self.message.show_error(fault)
        elif key is None:
            self.message.clear()
        elif self.workbench.fresh_answer:
            work, show = partial(tab.study.work, component), partial(self._show, tab, key)
            self.compute("Studying sensitivity", work, show, key=key, name=tab.study.title, force=force)
        else:
            self.expect(key, name=tab.study.title)
        self._mark_tabs()

    def _fault(self, component: Component) -> str:
        if self.tab.study is studies.SWEEP and component.study.sweep:
            return faults(component, [component.study.sweep])
        return faults(component, component.ranges) if self.tab.study is studies.LOW_AND_HIGH else ""

    def _show(self, tab: StudyTab, key: object, shown: Shown) -> None:
        tab.key = key
        tab.show_study(shown)
        self._mark_tabs()

    def _empty(self, tab: StudyTab, note: str) -> None:
        tab.key = None
        self.forget(tab.study.title)
        tab.show_study(None, note)

    def _switch_tab(self) -> None:
        self.message.clear()
        self.refresh()

    def _run_again(self) -> None:
        if self.workbench.fresh_answer is None:
            self.workbench.optimise()
        self._start(force=True)

    def _mark_tabs(self) -> None:
        tab, component = self.tab, self.workbench.component
        current = self.is_current(tab.study.title)
        idle = not self.workbench.busy and self.settled and not self.workbench.invalid
        wanted = idle and not current and tab.study.key(component) is not None
        tab.set_current(current, may_run=wanted and not self._fault(component))

    def _clear(self) -> None:
        for tab in self._tabs:
            if tab.study is not studies.TESTBED:
                self._empty(tab, "")
