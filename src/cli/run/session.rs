//! One run of a command: its threads, its two output streams, and its exit status.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use anstream::AutoStream;
use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::run::parallel;
use crate::cli::run::transcript::{Failure, Status, Transcript};
use crate::locks::lock;
use crate::text::Renderer;

/// A run that is over sooner shows no progress bar.
const LONG_RUN: Duration = Duration::from_millis(500);

const OUTPUT_BUFFER_SIZE: usize = 64 << 10;

pub(crate) struct Session {
    jobs: Option<NonZeroUsize>,
    /// Whether what goes to standard output should be coloured.
    pub colours: bool,
    /// Whether the warnings that have no place in a source are errors.
    pub denies_warnings: bool,
    console: Mutex<Console>,
}

/// Two buffers that a thread reuses from one item to the next.
#[derive(Default)]
pub(crate) struct Buffers {
    pub input: Vec<u8>,
    pub output: Vec<u8>,
}

impl Session {
    pub fn new(jobs: Option<NonZeroUsize>, colour: clap::ColorChoice) -> Self {
        match colour {
            clap::ColorChoice::Always => anstream::ColorChoice::Always.write_global(),
            clap::ColorChoice::Never => anstream::ColorChoice::Never.write_global(),
            clap::ColorChoice::Auto => {}
        }
        let colours = AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never;
        let out: Box<dyn Write + Send> = if colours && io::stdout().is_terminal() {
            Box::new(AutoStream::always(io::stdout()))
        } else {
            Box::new(io::stdout())
        };
        let out = BufWriter::with_capacity(OUTPUT_BUFFER_SIZE, out);
        let console = Console {
            out,
            status: Status::Success,
            ended: false,
            needs_whole_run: false,
            skipped_work: false,
            bar: None,
            printed: false,
        };
        Self { jobs, colours, denies_warnings: false, console: Mutex::new(console) }
    }

    /// Renders messages for standard output.
    pub fn renderer(&self) -> Renderer {
        if self.colours { Renderer::coloured() } else { Renderer::plain() }
    }

    fn transcript(&self) -> Transcript {
        if self.denies_warnings { Transcript::strict() } else { Transcript::default() }
    }

    /// Says that success is a verdict on all the inputs, so a run that a closed pipe cuts short has failed.
    pub fn needs_whole_run(&self) {
        lock(&self.console).needs_whole_run = true;
    }

    /// Does something on this thread, and prints its report at once.
    pub fn report<R>(&self, work: impl FnOnce(&mut Transcript) -> R) -> R {
        let mut report = self.transcript();
        let result = work(&mut report);
        lock(&self.console).print(&report);
        result
    }

    /// Works through the items in parallel, and prints their reports in order.
    pub fn each<'a, T: Sync>(&self, items: &'a [T], work: impl Fn(&'a T, &mut Buffers, &mut Transcript) + Sync) {
        self.map(items, work);
    }

    /// [`Session::each`] with a result for each item. A closed pipe or a full disk cuts the list short.
    pub fn map<'a, T: Sync, R: Send>(
        &self,
        items: &'a [T],
        work: impl Fn(&'a T, &mut Buffers, &mut Transcript) -> R + Sync,
    ) -> Vec<R> {
        let mut results = Vec::new();
        if self.has_ended() {
            lock(&self.console).skipped_work |= !items.is_empty();
            return results;
        }
        // Counting the cores reads several files, which a run on one input can do without.
        let threads = self.jobs.or_else(|| (items.len() > 1).then(|| std::thread::available_parallelism().ok())?);
        let start = (items.len() > 1 && io::stderr().is_terminal()).then(Instant::now);
        let work = |number: usize, buffers: &mut Buffers| {
            let mut report = self.transcript();
            let result = work(&items[number], buffers, &mut report);
            let size = report.out.capacity() + report.messages.capacity();
            ((result, report), size)
        };
        parallel::in_order(threads.map_or(1, NonZeroUsize::get), items.len(), work, |(result, report)| {
            results.push(result);
            let mut console = lock(&self.console);
            console.print(&report);
            if start.is_some_and(|start| start.elapsed() > LONG_RUN) {
                console.show_progress(results.len(), items.len());
            }
            if console.ended { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let mut console = lock(&self.console);
        console.hide_progress();
        console.skipped_work |= results.len() < items.len();
        results
    }

    /// The worst status so far.
    pub fn status(&self) -> Status {
        lock(&self.console).status
    }

    /// Whether a closed pipe or a full disk has made further work pointless.
    pub fn has_ended(&self) -> bool {
        lock(&self.console).ended
    }

    pub fn finish(self) -> Status {
        let mut console = lock(&self.console);
        console.write_out(Write::flush);
        if console.needs_whole_run && console.skipped_work && console.status == Status::Success {
            let mut report = Transcript::default();
            report.fail(Failure::trouble("standard output was closed before every input was checked"));
            console.print(&report);
        }
        console.status
    }
}

struct Console {
    out: BufWriter<Box<dyn Write + Send>>,
    status: Status,
    ended: bool,
    needs_whole_run: bool,
    /// Whether any item was left undone because the run had ended.
    skipped_work: bool,
    bar: Option<ProgressBar>,
    /// Whether anything has gone to standard output, where a bar might be drawn into a listing or a pager.
    printed: bool,
}

impl Console {
    fn print(&mut self, report: &Transcript) {
        self.status = self.status.max(report.status);
        if !report.messages.is_empty() {
            self.hide_progress();
            self.write_out(Write::flush);
            // If standard error is gone too, the exit status is all that can be said.
            let _ = match AutoStream::choice(&io::stderr()) {
                anstream::ColorChoice::Never => {
                    io::stderr().write_all(anstream::adapter::strip_str(&report.messages).to_string().as_bytes())
                }
                _ => anstream::stderr().write_all(report.messages.as_bytes()),
            };
        }
        if !report.out.is_empty() {
            self.hide_progress();
            self.printed = true;
            self.write_out(|out| out.write_all(&report.out));
        }
        self.ended |= report.ends_run;
    }

    fn write_out(&mut self, write: impl FnOnce(&mut BufWriter<Box<dyn Write + Send>>) -> io::Result<()>) {
        let Err(error) = write(&mut self.out) else { return };
        *self.out.get_mut() = Box::new(io::sink());
        self.ended = true;
        // A reader that has seen enough is no failure.
        if error.kind() != io::ErrorKind::BrokenPipe {
            let mut report = Transcript::default();
            report.fail(Failure::writing("to standard output".as_ref(), &error));
            self.print(&report);
        }
    }

    fn show_progress(&mut self, done: usize, total: usize) {
        if !self.printed {
            let style = || ProgressStyle::with_template("{wide_bar} {pos}/{len}").expect("the template is sound");
            let bar = self.bar.get_or_insert_with(|| ProgressBar::new(total as u64).with_style(style()));
            bar.set_position(done as u64);
        }
    }

    fn hide_progress(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}
