package cells

import (
	"cmp"
	"os"
	"strings"
)

// LocaleCharset returns the character set that the environment's locale names.
// Without a locale, or one that names none, it is UTF-8, as in today's terminals.
func LocaleCharset() Charset {
	locale := strings.ToLower(cmp.Or(os.Getenv("LC_ALL"), os.Getenv("LC_CTYPE"), os.Getenv("LANG")))
	_, charset, named := strings.Cut(locale, ".")
	isPOSIX := locale == "c" || locale == "posix"
	namesOther := named && !strings.HasPrefix(charset, "utf")
	if isPOSIX || namesOther {
		return ASCII
	}
	return UTF8
}
