package fragment

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

func part(offset int, data string) Piece { return Piece{Offset: offset, Data: []byte(data)} }
func last(offset int, data string) Piece {
	return Piece{Offset: offset, Data: []byte(data), Last: true}
}

func TestAdd(t *testing.T) {
	late := last(2, "cd")
	late.Time = int64(MaxAge) + 1
	early := late
	early.Time = -late.Time
	for name, test := range map[string]struct {
		pieces    []Piece
		want      []string
		frames    []uint64
		abandoned uint64
	}{
		"in order":                {[]Piece{part(0, "ab"), last(2, "c")}, []string{"abc"}, []uint64{1, 2}, 0},
		"backwards":               {[]Piece{last(4, "e"), part(2, "cd"), part(0, "ab")}, []string{"abcde"}, []uint64{1, 2, 3}, 0},
		"overlap":                 {[]Piece{part(0, "abc"), last(1, "bcd")}, []string{"abcd"}, []uint64{1, 2}, 0},
		"empty last piece":        {[]Piece{part(0, "ab"), last(2, "")}, []string{"ab"}, []uint64{1, 2}, 0},
		"each piece twice":        {[]Piece{part(0, "ab"), part(0, "ab"), last(2, "c"), last(2, "c")}, []string{"abc"}, []uint64{1, 3}, 0},
		"whole datagram twice":    {[]Piece{part(0, "ab"), last(2, "c"), part(0, "ab"), last(2, "c")}, []string{"abc", "abc"}, []uint64{3, 4}, 0},
		"key reused after a copy": {[]Piece{part(0, "ab"), last(2, "c"), last(2, "c"), part(0, "xy"), last(2, "z")}, []string{"abc", "xyz"}, []uint64{4, 5}, 0},
		"key reused after a loss": {[]Piece{part(0, "ab"), part(0, "xy"), last(2, "z")}, []string{"xyz"}, []uint64{2, 3}, 1},
		"two ends":                {[]Piece{last(2, "c"), last(4, "e"), part(0, "ab")}, nil, nil, 2},
		"hole":                    {[]Piece{part(0, "a"), last(2, "c")}, nil, nil, 1},
		"too late":                {[]Piece{part(0, "ab"), late}, nil, nil, 2},
		"clock set back":          {[]Piece{part(0, "ab"), early}, nil, nil, 2},
		"too large":               {[]Piece{last(MaxSize, "a")}, nil, nil, 1},
	} {
		var joiner Joiner[int]
		var got []string
		var lastFrames []uint64
		for i, piece := range test.pieces {
			piece.Frame = uint64(i + 1)
			if whole, frames := joiner.Add(7, piece); whole != nil {
				got = append(got, string(whole))
				lastFrames = frames
			}
		}
		if !slices.Equal(got, test.want) || !slices.Equal(lastFrames, test.frames) || joiner.Abandoned() != test.abandoned {
			t.Errorf("%s: got %q from frames %v, %d abandoned", name, got, lastFrames, joiner.Abandoned())
		}
	}
}

func TestShortSnapshotGivesTheStart(t *testing.T) {
	var joiner Joiner[int]
	joiner.Add(1, Piece{Data: []byte("ab"), Missing: 6})
	whole, _ := joiner.Add(1, Piece{Offset: 8, Data: []byte("ij"), Missing: 1, Last: true})
	if string(whole) != "ab" || joiner.Missing() != 9 {
		t.Errorf("got %q with %d missing", whole, joiner.Missing())
	}
}

func TestAnyCuttingAndOrder(t *testing.T) {
	source := rand.NewChaCha8([32]byte{})
	random := rand.New(source)
	var joiner Joiner[int]
	for key := range 500 {
		sent := make([]byte, 1+random.IntN(300))
		_, _ = source.Read(sent)
		var pieces []Piece
		for at := 0; at < len(sent); {
			from := max(0, at-random.IntN(4))
			to := min(len(sent), at+1+random.IntN(40))
			for range 1 + random.IntN(2) {
				pieces = append(pieces, Piece{Offset: from, Data: sent[from:to], Last: to == len(sent)})
			}
			at = to
		}
		random.Shuffle(len(pieces), func(a, b int) { pieces[a], pieces[b] = pieces[b], pieces[a] })
		var got []byte
		for _, piece := range pieces {
			if whole, _ := joiner.Add(key, piece); whole != nil {
				got = whole
			}
		}
		if !bytes.Equal(got, sent) {
			t.Fatalf("datagram %d: got %x, sent %x", key, got, sent)
		}
	}
	if n := joiner.Abandoned(); n != 0 {
		t.Errorf("%d abandoned", n)
	}
}

func TestOldestGoesAtALimit(t *testing.T) {
	for name, test := range map[string]struct{ count, size int }{
		"small": {DefaultMemory / datagramOverhead, 8},
		"large": {DefaultMemory / 60000 * 2, 60000},
	} {
		var joiner Joiner[int]
		for key := range test.count {
			joiner.Add(key, Piece{Data: make([]byte, test.size)})
		}
		if joiner.held > DefaultMemory || joiner.Abandoned() != uint64(test.count) {
			t.Errorf("%s: %d octets in %d datagrams, %d abandoned", name, joiner.held, len(joiner.byKey), joiner.Abandoned())
		}
		newest, _ := joiner.Add(test.count-1, last(test.size, "z"))
		oldest, _ := joiner.Add(0, last(test.size, "z"))
		if newest == nil || oldest != nil {
			t.Errorf("%s: the wrong datagram was kept", name)
		}
	}
}

func TestTooManyPieces(t *testing.T) {
	var joiner Joiner[int]
	for i := range MaxPieces {
		joiner.Add(1, part(i, "a"))
	}
	if joiner.held != 0 || joiner.Abandoned() != 1 {
		t.Errorf("%d octets held, %d abandoned", joiner.held, joiner.Abandoned())
	}
}

func FuzzJoiner(f *testing.F) {
	f.Add([]byte{0, 8, 0, 8, 3, 1})
	f.Add([]byte{4, 4, 1, 0, 2, 0x20, 0, 6, 2})
	f.Fuzz(func(t *testing.T, script []byte) {
		var sent [512]byte
		for i := range sent {
			sent[i] = byte(i * 7)
		}
		var joiner Joiner[byte]
		for ; len(script) >= 3; script = script[3:] {
			offset := int(script[0])
			size := int(script[1])
			flags := script[2]
			piece := Piece{Offset: offset, Data: sent[offset : offset+size], Missing: int(flags >> 4), Last: flags&1 != 0}
			if whole, _ := joiner.Add(flags&2, piece); !bytes.HasPrefix(sent[:], whole) || joiner.Missing() < 0 {
				t.Fatalf("joined %x with %d missing", whole, joiner.Missing())
			}
		}
	})
}
