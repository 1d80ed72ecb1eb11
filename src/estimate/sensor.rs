//! How noisy a sensor is, and whether its innovations show a model that no longer fits.

/// Readings over which the noise is averaged.
const NOISE_READINGS: f64 = 100.0;
/// Readings over which the innovations are averaged to find a bias.
const BIAS_READINGS: f64 = 20.0;
/// An innovation of more standard deviations than this may be wild.
const WILD: f64 = 6.0;

#[derive(Clone, Copy, Debug)]
pub struct Sensor {
    variance: f64,
    /// The least noise that is believed, which stands in for what the model leaves out.
    floor: f64,
    readings: f64,
    last_innovation: f64,
    /// The recent mean of the innovations, each in its own standard deviations.
    bias: f64,
}

impl Sensor {
    pub fn new(floor: f64) -> Self {
        Self { variance: (2.0 * floor).powi(2), floor, readings: 2.0, last_innovation: 0.0, bias: 0.0 }
    }

    pub fn noise(&self) -> f64 {
        self.variance.sqrt().max(self.floor)
    }

    /// Whether an innovation is beyond both chance and the `least` that counts as wild.
    pub fn is_wild(&self, innovation: f64, variance: f64, least: f64) -> bool {
        innovation.abs() > least.max(WILD * (variance + self.noise().powi(2)).sqrt())
    }

    /// The noise is taken from the change between two innovations, which a poor model hardly adds to.
    pub fn record(&mut self, innovation: f64, expected_variance: f64) {
        let change = ((innovation - self.last_innovation).powi(2) / 2.0).min((WILD * self.noise()).powi(2));
        self.readings = (self.readings + 1.0).min(NOISE_READINGS);
        self.variance += (change - self.variance) / self.readings;
        self.last_innovation = innovation;
        self.bias += ((innovation / expected_variance.sqrt()).clamp(-WILD, WILD) - self.bias) / BIAS_READINGS;
    }

    /// By how much the bias is beyond chance: 0 for a model that fits.
    pub fn misfit(&self) -> f64 {
        (self.bias.powi(2) * 2.0 * BIAS_READINGS / 9.0 - 1.0).max(0.0)
    }
}
