//! Where plans are made: on a thread of their own, which a step never waits for, or at once.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::job::Query;
use super::route::Route;
use super::scene::Scene;
use crate::deadline::CancellationToken;
use crate::error::{Error, ErrorCode, Result};

pub type Answer = Result<Box<Route>>;

#[derive(Default)]
struct Tray {
    scene: Option<Arc<Scene>>,
    /// With the answer before it, so that its memory is not freed by a step.
    query: Option<(Query, Option<Answer>)>,
    answer: Option<Answer>,
    /// That of the present job.
    token: CancellationToken,
    is_closed: bool,
}

#[derive(Default)]
struct Shared {
    tray: Mutex<Tray>,
    bell: Condvar,
}

pub struct Desk {
    shared: Arc<Shared>,
    is_blocking: bool,
}

impl Desk {
    pub fn new(is_blocking: bool) -> Result<Self> {
        let shared = Arc::<Shared>::default();
        if !is_blocking {
            let own = Arc::clone(&shared);
            let started = thread::Builder::new().name("kinoweld-pilot".into()).spawn(move || own.work());
            started.map_err(|error| {
                Error::new(ErrorCode::TooLarge, format!("no thread can be started to plan on: {error}"))
            })?;
        }
        Ok(Self { shared, is_blocking })
    }

    /// Drops whatever has been asked or answered.
    pub fn clear(&self) {
        let mut tray = self.shared.lock();
        std::mem::take(&mut tray.token).cancel();
        (tray.query, tray.answer) = (None, None);
    }

    /// No answer is handed out that has not been held against the latest scene.
    pub fn show(&self, scene: Arc<Scene>) {
        let mut tray = self.shared.lock();
        if let Some(Ok(route)) = &mut tray.answer {
            route.reconsider(&scene.indexed, scene.origin);
        }
        tray.scene = Some(scene);
    }

    /// Hands over a query and a `spent` answer. Returns false if that would have meant waiting.
    pub fn ask(&self, query: impl FnOnce() -> Query, spent: &mut Option<Answer>) -> bool {
        let Ok(mut tray) = self.shared.tray.try_lock() else { return false };
        tray.query = Some((query(), spent.take()));
        if self.is_blocking {
            drop(self.shared.answer(tray));
        } else {
            drop(tray);
            self.shared.bell.notify_one();
        }
        true
    }

    pub fn collect(&self) -> Option<Answer> {
        self.shared.tray.try_lock().ok()?.answer.take()
    }
}

impl Drop for Desk {
    fn drop(&mut self) {
        self.clear();
        self.shared.lock().is_closed = true;
        self.shared.bell.notify_one();
    }
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Tray> {
        self.tray.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn work(&self) {
        let mut tray = self.lock();
        while !tray.is_closed {
            tray = match tray.query {
                Some(_) => self.answer(tray),
                None => self.bell.wait(tray).unwrap_or_else(PoisonError::into_inner),
            };
        }
    }

    /// The tray is let go of while the query is planned.
    fn answer<'a>(&'a self, mut tray: MutexGuard<'a, Tray>) -> MutexGuard<'a, Tray> {
        let (Some((query, spent)), Some(scene), token) = (tray.query.take(), tray.scene.clone(), tray.token.clone())
        else {
            return tray;
        };
        drop((tray, spent));
        let mut answer = token.run(|| query.plan(&scene)).map(Box::new);
        let mut tray = self.lock();
        if let (Ok(route), Some(latest)) = (&mut answer, &tray.scene)
            && !Arc::ptr_eq(latest, &scene)
        {
            route.reconsider(&latest.indexed, latest.origin);
        }
        if !token.is_cancelled() {
            tray.answer = Some(answer);
        }
        tray
    }
}
