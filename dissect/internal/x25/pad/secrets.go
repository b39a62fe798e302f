package pad

import (
	"bytes"

	"github.com/tpktdump/tpktdump/dissect/record"
)

// secrets finds the typed text that may be a password.
//
// Text is printed as it comes, before an echo could show that it is no secret.
// So it is hidden when in doubt: if the host does echo it, the echo shows it.
type secrets struct {
	terminal record.Side

	recent     recentText
	recentFrom record.Side

	echoOff    bool // the host has turned the PAD's echo off
	hostEchoes bool // the host has echoed typed text itself

	// inPassword is set for a side from a password prompt, or from the start of
	// a password's echo, to the end of its line.
	inPassword [2]bool
	line       typedLine
}

// typedLine is the terminal's current or last line.
type typedLine struct {
	start     [4]byte // to know its echo by
	length    uint8   // of start
	ended     bool
	password  bool
	echoed    bool
	echoKnown bool // the host has sent something since the line began
}

// hiddenText is the start of a text, which must not be shown.
type hiddenText struct {
	length int
	reason hidingReason
}

type hidingReason uint8

const (
	prompted hidingReason = iota
	unechoed
)

func (s *secrets) setEcho(on bool) {
	s.echoOff = !on
	if on {
		s.hostEchoes = false
	}
}

// find returns how much of the start of a text is secret.
func (s *secrets) find(from record.Side, text []byte) hiddenText {
	var asked prompt
	if from != s.recentFrom {
		asked = s.recent.prompt()
		s.recent.length = 0
		s.recentFrom = from
	}
	var hidden hiddenText
	if from == s.terminal {
		hidden = s.typed(text, asked)
	} else {
		hidden = s.written(text, asked)
	}
	s.recent.add(text[hidden.length:])
	return hidden
}

// findPasted is find for text whose sender is not known, so that only prompts tell.
func (s *secrets) findPasted(text []byte) hiddenText {
	asked := s.recent.prompt()
	if asked.secret && asked.punctuated {
		s.inPassword[s.terminal] = true
		s.recent.length = 0
	}
	hidden := s.passwordIn(s.terminal, text)
	s.recent.add(text[hidden.length:])
	return hidden
}

// passwordIn returns the part of a password that a side's text starts with.
func (s *secrets) passwordIn(from record.Side, text []byte) hiddenText {
	if !s.inPassword[from] {
		return hiddenText{}
	}
	length := lineLength(text)
	s.inPassword[from] = length == len(text)
	return hiddenText{length: length, reason: prompted}
}

// typed follows text from the terminal.
func (s *secrets) typed(text []byte, asked prompt) hiddenText {
	line := &s.line
	starts := line.ended || line.length == 0
	if starts {
		*line = typedLine{}
	}
	// In the middle of a line, the host's last words may just be its echo.
	isPrompt := starts || asked.punctuated
	if asked.secret && isPrompt {
		s.inPassword[s.terminal] = true
		line.password = true
	}

	length := lineLength(text)
	line.length += uint8(copy(line.start[line.length:], text[:length]))
	line.ended = length < len(text)

	switch {
	case s.inPassword[s.terminal]:
		return s.passwordIn(s.terminal, text)
	case s.awaitsEcho():
		return hiddenText{length: length, reason: unechoed}
	}
	return hiddenText{}
}

// awaitsEcho reports whether nothing shows yet that the line appears on the user's screen.
func (s *secrets) awaitsEcho() bool {
	isHostsTask := s.echoOff || s.hostEchoes
	return isHostsTask && !s.line.echoed
}

// written follows text from the host.
func (s *secrets) written(text []byte, asked prompt) hiddenText {
	line := &s.line
	if line.length > 0 && !line.echoKnown {
		compared := min(int(line.length), len(text))
		line.echoKnown = true
		line.echoed = bytes.EqualFold(line.start[:compared], text[:compared]) // some hosts echo in capitals
		s.hostEchoes = s.hostEchoes || line.echoed
		s.inPassword[s.terminal.Peer()] = line.echoed && line.password
	}
	// The side that was taken for the terminal may be the one that asks.
	if asked.secret && asked.punctuated {
		s.inPassword[s.terminal.Peer()] = true
	}
	return s.passwordIn(s.terminal.Peer(), text)
}
