//! The arithmetic of an extended Kalman filter.

use nalgebra::{SMatrix, SVector};

use crate::scenario::Estimate;

/// An innovation of more standard deviations than this counts only as if it had this many (Huber's weight).
const HUBER: f64 = 3.0;

#[derive(Clone, Debug)]
pub struct Kalman<const N: usize> {
    pub mean: SVector<f64, N>,
    pub covariance: SMatrix<f64, N, N>,
}

impl<const N: usize> Kalman<N> {
    /// All zero, and certain.
    pub fn new() -> Self {
        Self { mean: SVector::zeros(), covariance: SMatrix::zeros() }
    }

    pub fn get(&self, index: usize) -> Estimate {
        Estimate::new(self.mean[index], self.covariance[(index, index)].max(0.0).sqrt())
    }

    /// Replaces all that is known of one state.
    pub fn set(&mut self, index: usize, estimate: Estimate) {
        self.covariance.row_mut(index).fill(0.0);
        self.covariance.column_mut(index).fill(0.0);
        (self.mean[index], self.covariance[(index, index)]) = (estimate.value, estimate.deviation.powi(2));
    }

    /// Adds to one state's variance, up to that of the `widest` deviation.
    pub fn blur(&mut self, index: usize, variance: f64, widest: f64) {
        let old = self.covariance[(index, index)];
        self.covariance[(index, index)] = (old + variance).min(old.max(widest * widest));
    }

    /// Carries the covariance through a step that changes only the first states, with these gradients.
    pub fn propagate(&mut self, gradients: &[SVector<f64, N>], scratch: &mut [SVector<f64, N>]) {
        for (product, gradient) in scratch.iter_mut().zip(gradients) {
            *product = self.times(gradient);
        }
        for (i, product) in scratch[..gradients.len()].iter().enumerate() {
            for j in i..N {
                let entry = gradients.get(j).map_or(product[j], |gradient| gradient.dot(product));
                (self.covariance[(i, j)], self.covariance[(j, i)]) = (entry, entry);
            }
        }
    }

    /// The variance of a quantity with this gradient.
    pub fn variance_of(&self, gradient: &SVector<f64, N>) -> f64 {
        gradient.dot(&self.times(gradient)).max(0.0)
    }

    /// Takes in one measurement with the standard deviation `noise`. Returns the innovation's expected variance.
    pub fn update(&mut self, gradient: &SVector<f64, N>, innovation: f64, noise: f64) -> f64 {
        let cross = self.times(gradient);
        let expected = gradient.dot(&cross).max(0.0) + noise * noise;
        let weight = 1.0 / (expected * (innovation.abs() / (HUBER * expected.sqrt())).max(1.0));
        self.mean += cross * (weight * innovation);
        self.covariance.ger(-weight, &cross, &cross, 1.0);
        expected
    }

    /// Gradients are mostly zeros.
    fn times(&self, gradient: &SVector<f64, N>) -> SVector<f64, N> {
        let entries = gradient.iter().enumerate().filter(|(_, entry)| **entry != 0.0);
        entries.fold(SVector::zeros(), |sum, (j, entry)| sum + self.covariance.column(j) * *entry)
    }
}
