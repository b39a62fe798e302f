package mmstype

import "testing"

func TestFind(t *testing.T) {
	element := Type{Kind: Structure, Parts: []Type{{Name: "mag", Kind: Float}}}
	root := Type{Kind: Structure, Parts: []Type{{Name: "q", Kind: BitString}, {Name: "har", Kind: Array, Parts: []Type{element}}}}
	for path, want := range map[string]string{
		"":            "structure",
		"$q":          "bit-string",
		"$har[2]":     "structure",
		"$har(2)$mag": "floating-point",
		"$har[1..3]":  "array",
		"$har$mag":    "none",
		"$q[0]":       "none",
		"$q$x":        "none",
		"$ha":         "none",
		"$":           "none",
	} {
		got := "none"
		if part := root.Find([]byte(path)); part != nil {
			got = part.Kind.String()
		}
		if got != want {
			t.Errorf("%q is %s, want %s", path, got, want)
		}
	}
}

func TestAdmits(t *testing.T) {
	for _, test := range []struct {
		declared, sent Kind
		want           bool
	}{
		{Any, Structure, true},
		{Integer, Unsigned, true},
		{Unsigned, Integer, true},
		{MMSString, VisibleString, true},
		{Integer, Float, false},
		{VisibleString, OctetString, false},
		{Boolean, Any, false},
	} {
		if test.declared.Admits(test.sent) != test.want {
			t.Errorf("%+v", test)
		}
	}
}
