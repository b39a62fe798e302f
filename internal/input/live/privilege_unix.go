//go:build unix

package live

import (
	"errors"
	"fmt"
	"os"
	"os/user"
	"strconv"
	"syscall"
)

const (
	rootID   = 0
	nobodyID = 65534
)

// identity is a user's numbers.
type identity struct {
	user, group int
	groups      []int
}

// CheckUser reports an Account's User that does not exist, before any output is overwritten.
func CheckUser(name string) error {
	if name == "" {
		return nil
	}
	_, err := lookUp(name)
	return err
}

// DropPrivileges gives up, for the whole process and for good, what it took to
// open the interface, so that the wire is parsed without it.
func DropPrivileges(account Account) error {
	if account.User != "" {
		return becomeNamedUser(account.User)
	}
	// Containers and sandboxes may forbid any of these steps, and a capture must work there too.
	if os.Geteuid() != rootID {
		dropCapabilities(false)
		return nil
	}
	if invoker, ok := sudoUser(); ok {
		_ = invoker.become()
	} else if !account.SavesFiles {
		_ = identity{user: nobodyID, group: nobodyID}.become()
	}
	stillRoot := os.Geteuid() == rootID
	dropCapabilities(stillRoot && account.SavesFiles)
	return nil
}

func becomeNamedUser(name string) error {
	target, err := lookUp(name)
	if err != nil {
		return err
	}
	if target.user != os.Geteuid() {
		if err := target.become(); err != nil {
			return fmt.Errorf("cannot become the user %q: %w", name, err)
		}
	}
	if target.user != rootID {
		dropCapabilities(false)
	}
	return nil
}

// sudoUser returns the user who ran sudo, unless that was root.
func sudoUser() (identity, bool) {
	id := os.Getenv("SUDO_UID")
	if invoker, err := lookUp(id); err == nil {
		return invoker, invoker.user != rootID
	}
	// A static program cannot see the users of a directory service.
	userID, userErr := strconv.Atoi(id)
	groupID, groupErr := strconv.Atoi(os.Getenv("SUDO_GID"))
	return identity{user: userID, group: groupID}, userErr == nil && groupErr == nil && userID > rootID
}

func lookUp(name string) (identity, error) {
	found, err := user.Lookup(name)
	if err != nil {
		found, err = user.LookupId(name)
	}
	if err != nil {
		return identity{}, fmt.Errorf("there is no user %q", name)
	}
	userID, userErr := strconv.Atoi(found.Uid)
	groupID, groupErr := strconv.Atoi(found.Gid)
	target := identity{user: userID, group: groupID}
	groups, _ := found.GroupIds() // without them the user has fewer rights, never more
	for _, group := range groups {
		if id, err := strconv.Atoi(group); err == nil {
			target.groups = append(target.groups, id)
		}
	}
	return target, errors.Join(userErr, groupErr)
}

// become changes the groups first, as only root may.
func (i identity) become() error {
	if err := syscall.Setgroups(i.groups); err != nil {
		return err
	}
	if err := syscall.Setgid(i.group); err != nil {
		return err
	}
	return syscall.Setuid(i.user)
}
