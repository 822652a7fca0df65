document.documentElement.classList.add("has-script");try{const e=localStorage.getItem("talkwiki-scheme");e&&(document.documentElement.dataset.scheme=e)}catch{}
