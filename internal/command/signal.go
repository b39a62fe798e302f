package command

import (
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"
)

var errInterrupted = errors.New("interrupted")

// signalGrace is how long further signals count as the first. timeout and systemd send two at once.
const signalGrace = time.Second

// stopOnSignal makes a signal stop the run, so that the open flows and the
// summary are still printed. A later one ends the program.
func (r *run) stopOnSignal() {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		defer signal.Stop(signals)
		select {
		case <-signals:
			r.stop(errInterrupted)
		case <-r.ctx.Done():
		}
		time.Sleep(signalGrace)
	}()
}
