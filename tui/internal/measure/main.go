//go:build linux

// Measure runs the terminal interface on a pseudo-terminal of 200×60, and
// prints how soon it shows rows and answers keys, and what it uses.
//
//	go run ./tui/internal/measure ./tpktdump CAPTURE
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
	"time"
)

const (
	// The tour goes through every view and ends where it began. \x1b[ starts PgDn, End and Home.
	tour = "j \x1b[6~ \r \x1b[F \x1b[H v v 3 \x1b[F \x1b[5~ \x1b[H 1 t t"
	// slowFilter looks at every PDU, and keeps most flows.
	slowFilter = "!(frame == 2)"
	atRest     = "at rest"
	keyGap     = 20 * time.Millisecond
	idleTime   = 3 * time.Second
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: measure TPKTDUMP CAPTURE")
	}
	began := time.Now()
	s, err := start(os.Args[1], "--tui", os.Args[2])
	if err == nil {
		err = errors.Join(measure(s, began), s.stop())
	}
	if err != nil {
		log.Fatal(err)
	}
}

func measure(s *session, began time.Time) error {
	if _, err := s.await("›"); err != nil { // the cursor's mark
		return err
	}
	fmt.Printf("first rows           %v\n", time.Since(began).Round(time.Millisecond))
	if err := pressWhile(s, "loading", began); err != nil {
		return err
	}
	if err := pressWhile(s, atRest, time.Now()); err != nil {
		return err
	}
	if _, err := s.terminal.WriteString("/" + slowFilter); err != nil {
		return err
	}
	time.Sleep(time.Duration(len(slowFilter)) * keyGap)
	if err := pressWhile(s, "filtering", time.Now(), "\r"); err != nil {
		return err
	}
	time.Sleep(time.Second)
	before := s.cpuTime()
	time.Sleep(idleTime)
	fmt.Printf("CPU in %v idle       %v\n", idleTime, s.cpuTime()-before)
	fmt.Printf("peak memory          %s\n", s.peakMemory())
	return nil
}

// pressWhile presses the first keys, and takes the tour until the status line shows no work under way.
func pressWhile(s *session, phase string, began time.Time, first ...string) error {
	var delays []time.Duration
	var took time.Duration
	for busy := true; busy; first = nil {
		for _, key := range append(first, strings.Split(tour, " ")...) {
			delay, err := s.press(key)
			if err != nil {
				return err
			}
			delays = append(delays, delay)
			time.Sleep(keyGap)
			if busy {
				if busy, err = s.showsAny("Loading", "Filtering", "Sorting"); err != nil {
					return err
				}
				took = time.Since(began)
			}
		}
	}
	slices.Sort(delays)
	if phase != atRest {
		fmt.Printf("%-20s %v\n", phase, took.Round(10*time.Millisecond))
	}
	fmt.Printf("%-20s median %v, worst %v, of %d\n", "keys "+phase,
		delays[len(delays)/2].Round(100*time.Microsecond), slices.Max(delays).Round(100*time.Microsecond), len(delays))
	return nil
}
