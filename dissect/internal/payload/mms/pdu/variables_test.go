package pdu

import (
	"bytes"
	"reflect"
	"slices"
	"strings"
	"testing"
)

func TestTheUsualVariableIsReadAsAnyOther(t *testing.T) {
	usual := 0
	compare := func(list []byte) {
		if _, _, size := usualVariable(list); size > 0 {
			usual++
		}
		fast := variablesIn(list)
		general := variablesIn(list)
		got := fast.NextVariable()
		want := general.nextOfAnyForm()
		if !reflect.DeepEqual(got, want) || fast.Damaged != general.Damaged || !bytes.Equal(fast.rest, general.rest) {
			t.Fatalf("%x gives %+v and %+v, want %+v and %+v", list, got, fast, want, general)
		}
	}
	for _, item := range []string{"", "X", strings.Repeat("X", 117), strings.Repeat("X", 118)} {
		variable := wrap(0x30, wrap(0xa0, wrap(0xa1, text(0x1a, "LD"), text(0x1a, item))))
		list := slices.Concat(variable, variable)
		for at := range min(len(variable), 16) {
			compare(list[:at])
			changed := slices.Clone(list)
			for octet := range 256 {
				changed[at] = byte(octet)
				compare(changed)
			}
		}
	}
	if usual == 0 {
		t.Error("the fast path was never taken")
	}
}
