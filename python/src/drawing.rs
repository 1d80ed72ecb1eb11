//! All that is needed to write an answer's files, should they be asked for.

use std::sync::Arc;

use kinoweld::bindings::{self, Scene};
use kinoweld::{Fleet, FleetPlan, Plan, Simulation};
use pyo3::prelude::*;

use crate::cancel::run;
use crate::convert::parse;

pub enum Subject {
    Plan(Box<Scene>, Arc<Plan>, Option<Box<Simulation>>),
    Fleet(Box<Fleet>, Arc<FleetPlan>),
}

#[pyclass(frozen, module = "kinoweld._native")]
pub struct Drawing(pub Subject);

impl Drawing {
    pub fn of_plan(scene: Scene, plan: Arc<Plan>, simulation: Option<Simulation>) -> Self {
        Self(Subject::Plan(Box::new(scene), plan, simulation.map(Box::new)))
    }
}

#[pymethods]
impl Drawing {
    fn export(&self, kind: &Bound<PyAny>) -> PyResult<Vec<u8>> {
        let export = parse(kind, "")?;
        run(kind.py(), None, || match &self.0 {
            Subject::Plan(scene, plan, simulation) => scene.export(plan, simulation.as_deref(), export),
            Subject::Fleet(fleet, answer) => bindings::export_fleet(fleet, answer, export),
        })
    }
}
