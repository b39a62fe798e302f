package hextext

import (
	"regexp"
	"sync"
)

// pattern compiles an expression when it is first used, so that a run without hex starts sooner.
func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
