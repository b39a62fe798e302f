package cells

import (
	"slices"
	"strings"
	"testing"
	"unicode"
)

func TestClean(t *testing.T) {
	for _, test := range []struct{ text, utf8, ascii string }{
		{`[red]a\b`, `[red]a\b`, `[red]a\b`},
		{"\x1b[2J\a\xff", `\x1b[2J\a\xff`, `\x1b[2J\a\xff`},
		{"a\u009b\u202eb", `a\u009b\u202eb`, `a\u009b\u202eb`},
		{"§6 → 5 µs é", "§6 → 5 µs é", `sec. 6 -> 5 us \u00e9`},
	} {
		if got := UTF8.Clean(test.text); got != test.utf8 {
			t.Errorf("UTF8.Clean(%q) = %q, want %q", test.text, got, test.utf8)
		}
		if got := ASCII.Clean(test.text); got != test.ascii {
			t.Errorf("ASCII.Clean(%q) = %q, want %q", test.text, got, test.ascii)
		}
	}
}

func TestFitAndWrap(t *testing.T) {
	if got := UTF8.Fit("日本語です", 6); got != "日本…" {
		t.Errorf("Fit = %q", got)
	}
	got, want := UTF8.Wrap("check rack and slot 0123456789ab", 10), []string{"check rack", "and slot", "0123456789", "ab"}
	if !slices.Equal(got, want) {
		t.Errorf("Wrap = %q, want %q", got, want)
	}
}

func TestLocaleCharset(t *testing.T) {
	t.Setenv("LC_ALL", "")
	t.Setenv("LC_CTYPE", "")
	for lang, want := range map[string]Charset{"": UTF8, "C": ASCII, "C.UTF-8": UTF8, "de_DE.utf8": UTF8, "de_DE.ISO-8859-1": ASCII} {
		t.Setenv("LANG", lang)
		if got := LocaleCharset(); got != want {
			t.Errorf("LANG=%s: got %d, want %d", lang, got, want)
		}
	}
}

func FuzzFit(f *testing.F) {
	f.Add("a b\x1b日本\u0301 \xff", uint8(3))
	f.Fuzz(func(t *testing.T, text string, width uint8) {
		for _, charset := range []Charset{UTF8, ASCII} {
			fitted := charset.Fit(text, int(width))
			if Width(fitted) > int(width) {
				t.Errorf("%q is wider than %d", fitted, width)
			}
			if all := fitted + strings.Join(charset.Wrap(text, int(width)), ""); strings.ContainsFunc(all, unicode.IsControl) {
				t.Errorf("%q has a control character", all)
			}
		}
	})
}
