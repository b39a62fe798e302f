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
	"time"
)

const (
	enter    = "\r"
	pageDown = "\x1b[6~"
	pageUp   = "\x1b[5~"
	home     = "\x1b[H"
	end      = "\x1b[F"

	// slowFilter looks at every PDU, and keeps most flows.
	slowFilter = "!(frame == 2)"
	atRest     = "at rest"
	keyGap     = 20 * time.Millisecond
	idleTime   = 3 * time.Second
)

// tour goes through every view, and ends in the flows.
var tour = []string{"1", "j", pageDown, enter, end, home, "v", "v", "3", end, pageUp, home, "0", "5", "6", "1", "t", "t"}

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
	if err := s.typeUnprobed("/" + slowFilter); err != nil {
		return err
	}
	if err := pressWhile(s, "filtering", time.Now(), enter); err != nil {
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
	keys := slices.Concat(first, tour)
	for busy := true; busy; keys = tour {
		for _, key := range keys {
			delay, err := s.press(key)
			if err != nil {
				return err
			}
			delays = append(delays, delay)
			time.Sleep(keyGap)
			if !busy {
				continue
			}
			busy, err = s.showsAny("Loading", "Filtering", "Sorting")
			if err != nil {
				return err
			}
			took = time.Since(began)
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
