//! Turning the members' progress into holds.

use crate::error::{Error, Result};
use crate::order::sort_by;
use crate::scenario::{FleetPlan, check};
use crate::verify::Rule;

/// Keeps a fleet to its [`order`](FleetPlan::order). Tell it how far each member has come, and pass on the holds.
///
/// It has no clock. Late or lost reports only make members wait longer.
///
/// ```
/// # use kinoweld::{Coordinator, FleetPlan, State, Tracker};
/// fn step(coordinator: &mut Coordinator, member: usize, tracker: &mut Tracker, state: &State) -> Result<f64, kinoweld::Error> {
///     tracker.hold(coordinator.hold(member)?.map(|rule| rule.held))?;
///     let control = tracker.step(state.t, state)?;
///     coordinator.report(member, control.reached)?;
///     Ok(control.accel)
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Coordinator {
    reached: Vec<f64>,
    /// For each member, the rules that may still hold it, the next last.
    pending: Vec<Vec<Rule>>,
}

impl Coordinator {
    /// For a fleet whose members are all at the start of these plans. Only the number of plans and the order are read.
    ///
    /// # Errors
    /// If a rule is not about two of the members.
    pub fn new(plan: &FleetPlan) -> Result<Self> {
        plan.check(plan.plans.len())?;
        let mut pending = vec![Vec::new(); plan.plans.len()];
        plan.order.iter().for_each(|rule| pending[rule.then].push(*rule));
        pending.iter_mut().for_each(|rules| sort_by(rules, |rule| -rule.held));
        Ok(Self { reached: vec![0.0; pending.len()], pending })
    }

    /// Notes that a member has come to this time of its plan, as its control's `reached` says. It never goes back.
    ///
    /// # Errors
    /// If there is no such member, or the time is not finite.
    pub fn report(&mut self, member: usize, reached: f64) -> Result<()> {
        self.check(member)?;
        self.reached[member] = self.reached[member].max(check::within("/reached", reached, -1e12..=1e12, "s")?);
        Ok(())
    }

    /// The next rule that holds a member: it must not go beyond `held`, and waits for `first`. None if it is free.
    ///
    /// # Errors
    /// If there is no such member.
    pub fn hold(&mut self, member: usize) -> Result<Option<Rule>> {
        self.check(member)?;
        let rules = &mut self.pending[member];
        while rules.pop_if(|rule| self.reached[rule.first] >= rule.reached).is_some() {}
        Ok(rules.last().copied())
    }

    fn check(&self, member: usize) -> Result<()> {
        let count = self.reached.len();
        if member < count {
            Ok(())
        } else {
            Err(Error::invalid("/member", format!("there is no member {member} among {count}")))
        }
    }
}
