//! Between Python's values and exceptions, and the library's.

use kinoweld::bindings;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};
use serde::de::DeserializeOwned;
use serde_json::{Map, Number, Value, json};

use crate::plan::Plan;

pyo3::import_exception!(kinoweld._errors, KinoweldError);

/// Deeper than any request. A list that holds itself ends here.
const NESTING: usize = 32;

pub fn raise(error: kinoweld::Error) -> PyErr {
    KinoweldError::new_err((
        error.code.to_string(),
        error.detail,
        error.pointer,
        error.position.map(<(f64, f64)>::from),
    ))
}

/// Reads the field at `pointer` of a request.
pub fn parse<T: DeserializeOwned>(object: &Bound<PyAny>, pointer: &str) -> PyResult<T> {
    bindings::parse(to_json(object, pointer)?, pointer).map_err(raise)
}

pub fn to_json(object: &Bound<PyAny>, pointer: &str) -> PyResult<Value> {
    walk(object, 0).map_err(|fault| match fault {
        Fault::Invalid { at, detail } => raise(bindings::invalid(&format!("{pointer}{at}"), detail)),
        Fault::Raised(error) => error,
    })
}

enum Fault {
    Invalid { at: String, detail: String },
    Raised(PyErr),
}

impl From<PyErr> for Fault {
    fn from(error: PyErr) -> Self {
        Self::Raised(error)
    }
}

impl Fault {
    fn invalid(detail: impl Into<String>) -> Self {
        Self::Invalid { at: String::new(), detail: detail.into() }
    }

    fn within(self, key: impl ToString) -> Self {
        let Self::Invalid { at, detail } = self else { return self };
        Self::Invalid { at: format!("/{}{at}", key.to_string().replace('~', "~0").replace('/', "~1")), detail }
    }
}

/// A general converter would turn NaN into null, which means "the default" in an optional field.
fn walk(object: &Bound<PyAny>, depth: usize) -> Result<Value, Fault> {
    if depth > NESTING {
        return Err(Fault::invalid(format!("this is nested more than {NESTING} levels deep")));
    }
    let item = |(index, item): (usize, Bound<PyAny>)| walk(&item, depth + 1).map_err(|fault| fault.within(index));
    if let Ok(float) = object.cast::<PyFloat>() {
        let number = Number::from_f64(float.value()).map(Value::Number);
        number.ok_or_else(|| Fault::invalid(format!("give a finite number, not {}", float.value())))
    } else if let Ok(list) = object.cast::<PyList>() {
        list.iter().enumerate().map(item).collect()
    } else if let Ok(dict) = object.cast::<PyDict>() {
        let mut fields = Map::new();
        for (key, value) in dict.items().extract::<Vec<(Bound<PyAny>, Bound<PyAny>)>>()? {
            let name: String = key.extract().map_err(|_| Fault::invalid(format!("the key {key} is not a string")))?;
            let value = walk(&value, depth + 1).map_err(|fault| fault.within(&name))?;
            fields.insert(name, value);
        }
        Ok(fields.into())
    } else if let Ok(flag) = object.cast::<PyBool>() {
        Ok(flag.is_true().into())
    } else if object.is_instance_of::<PyInt>() {
        let whole = object.extract::<i64>().map(Value::from).or_else(|_| object.extract::<u64>().map(Value::from));
        whole.map_err(|_| Fault::invalid("this whole number is too large"))
    } else if let Ok(text) = object.cast::<PyString>() {
        Ok(text.to_string_lossy().into())
    } else if let Ok(tuple) = object.cast::<PyTuple>() {
        tuple.iter().enumerate().map(item).collect()
    } else if object.is_none() {
        Ok(Value::Null)
    } else if let Ok(plan) = object.cast::<Plan>() {
        Ok(json!(plan.get().0.trajectory))
    } else {
        let plain = object.py().import("kinoweld._values")?.call_method1("plain", (object,))?;
        if plain.is(object) {
            let kind = object.get_type().name()?;
            return Err(Fault::invalid(format!("a {kind} cannot stand here; give numbers, strings, lists and dicts")));
        }
        walk(&plain, depth + 1)
    }
}
