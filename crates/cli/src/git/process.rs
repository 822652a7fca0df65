//! Starts and stops a process together with those that it starts, as far as the system allows.

use std::io;
use std::process::{ChildStdin, ChildStdout, Command};

pub use system::{spawn, stop, take_pipes};

type Pipes = (Option<ChildStdin>, Option<ChildStdout>);

#[cfg(unix)]
mod system {
    use std::time::Duration;

    use process_wrap::std::{ChildWrapper, CommandWrap, ProcessSession};

    use super::{Command, Pipes, io};

    const SIGTERM: i32 = 15;
    /// Time for git to remove its lock files.
    const CLEAN_UP: Duration = Duration::from_millis(200);

    type Child = Box<dyn ChildWrapper>;

    /// With `has_own_session`, the process cannot open the terminal, and [`stop`] also ends the
    /// processes that it has started.
    pub fn spawn(command: Command, has_own_session: bool) -> io::Result<Child> {
        let mut command = CommandWrap::from(command);
        if has_own_session {
            command.wrap(ProcessSession);
        }
        command.spawn()
    }

    pub fn take_pipes(child: &mut Child) -> Pipes {
        (child.stdin().take(), child.stdout().take())
    }

    pub fn stop(child: &mut Child) {
        let _ = child.signal(SIGTERM);
        std::thread::sleep(CLEAN_UP);
        let _ = child.start_kill();
        let _ = child.wait();
    }
}

#[cfg(not(unix))]
mod system {
    use std::process::Child;

    use super::{Command, Pipes, io};

    pub fn spawn(mut command: Command, _has_own_session: bool) -> io::Result<Child> {
        command.spawn()
    }

    pub fn take_pipes(child: &mut Child) -> Pipes {
        (child.stdin.take(), child.stdout.take())
    }

    pub fn stop(child: &mut Child) {
        let _ = child.kill();
        let _ = child.wait();
    }
}
