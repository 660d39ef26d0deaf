complete -o default -C 'spoolctl completion --' spoolctl
