// Back should step through pages, and not through every choice that the address holds.
if (!window.pushPage) {
    window.pushPage = history.pushState.bind(history);
    let atLastInput;
    for (const input of ["pointerdown", "keydown"]) {
        document.addEventListener(input, () => (atLastInput = new URL(location)), true);
    }
    history.pushState = (state, title, url) => {
        const isSamePage = new URL(url, location).pathname == location.pathname;
        if (isSamePage || atLastInput?.pathname != location.pathname) {
            return history.replaceState(state, title, url);
        }
        // Streamlit writes the next page's parameters a moment before it leaves this one.
        history.replaceState(state, title, atLastInput);
        window.pushPage(state, title, url);
    };
}
