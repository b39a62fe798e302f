//go:build linux

package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

const (
	patience   = time.Minute
	typingTime = time.Second
	// The key w, typed after another, opens a menu once that key has been handled and drawn.
	// The answer is the menu's corner: of a word, only the letters that change would be sent.
	probeKey    = "w"
	probeAnswer = "┛"
	probeEnd    = "q"
	redrawKey   = "\x0c"
)

// session is a program that runs on a pseudo-terminal.
type session struct {
	command  *exec.Cmd
	terminal *os.File
}

func start(program string, args ...string) (*session, error) {
	master, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NONBLOCK|unix.O_CLOEXEC|unix.O_NOCTTY, 0)
	if err != nil {
		return nil, err
	}
	number, err := unix.IoctlGetInt(master, unix.TIOCGPTN)
	err = errors.Join(err, unix.IoctlSetPointerInt(master, unix.TIOCSPTLCK, 0),
		unix.IoctlSetWinsize(master, unix.TIOCSWINSZ, &unix.Winsize{Col: 200, Row: 60}))
	if err != nil {
		return nil, err
	}
	slave, err := os.OpenFile("/dev/pts/"+strconv.Itoa(number), os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		return nil, err
	}
	s := &session{command: exec.Command(program, args...), terminal: os.NewFile(uintptr(master), "/dev/ptmx")}
	s.command.Stdin = slave
	s.command.Stdout = slave
	s.command.Stderr = os.Stderr
	s.command.Env = append(os.Environ(), "TERM=xterm-256color", "LC_ALL=C.UTF-8")
	s.command.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	return s, errors.Join(s.command.Start(), slave.Close())
}

func (s *session) stop() error {
	if err := s.command.Process.Signal(syscall.SIGTERM); err != nil {
		return err
	}
	_, _ = io.Copy(io.Discard, s.terminal) // ends with EIO when the program does
	return s.command.Wait()
}

// await returns what the program draws, up to a text.
func (s *session) await(text string) ([]byte, error) {
	var drawn []byte
	piece := make([]byte, 64<<10)
	err := s.terminal.SetReadDeadline(time.Now().Add(patience))
	for err == nil && !bytes.Contains(drawn, []byte(text)) {
		var size int
		size, err = s.terminal.Read(piece)
		drawn = append(drawn, piece[:size]...)
	}
	if err != nil {
		return nil, fmt.Errorf("waiting for %q: %w", text, err)
	}
	return drawn, nil
}

// typeUnprobed types into a prompt, and discards what is drawn: the box of its completions has a corner too.
func (s *session) typeUnprobed(text string) error {
	if _, err := s.terminal.WriteString(text); err != nil {
		return err
	}
	if err := s.terminal.SetReadDeadline(time.Now().Add(typingTime)); err != nil {
		return err
	}
	_, err := io.Copy(io.Discard, s.terminal)
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return nil
	}
	return err
}

// probe types keys, and returns what was drawn until they had been handled.
func (s *session) probe(keys string) ([]byte, error) {
	if _, err := s.terminal.WriteString(keys + probeKey + probeEnd); err != nil {
		return nil, err
	}
	return s.await(probeAnswer)
}

// press returns how long a key took, with the drawing of one more screen.
func (s *session) press(key string) (time.Duration, error) {
	began := time.Now()
	_, err := s.probe(key)
	return time.Since(began), err
}

func (s *session) showsAny(words ...string) (bool, error) {
	drawn, err := s.probe(redrawKey)
	return slices.ContainsFunc(words, func(word string) bool { return bytes.Contains(drawn, []byte(word)) }), err
}

func (s *session) procFile(name string) string {
	content, _ := os.ReadFile(fmt.Sprintf("/proc/%d/%s", s.command.Process.Pid, name)) // stop reports a program that died
	return string(content)
}

func (s *session) cpuTime() time.Duration {
	const (
		tick        = 10 * time.Millisecond
		userField   = 13 // see proc_pid_stat(5)
		systemField = 14
	)
	var user, system time.Duration
	fields := strings.Fields(s.procFile("stat"))
	if len(fields) > systemField {
		_, _ = fmt.Sscan(fields[userField]+" "+fields[systemField], &user, &system)
	}
	return (user + system) * tick
}

func (s *session) peakMemory() string {
	var kibibytes int64
	_, line, _ := strings.Cut(s.procFile("status"), "VmHWM:")
	_, _ = fmt.Sscan(line, &kibibytes)
	return fmt.Sprintf("%d MB", kibibytes*1024/1e6)
}
