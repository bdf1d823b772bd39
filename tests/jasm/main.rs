//! jasm, construct by construct and in both directions.

mod annotations;
mod classes;
mod code;
mod constants;
mod messages;
mod repeats;
mod round_trips;
mod support;
